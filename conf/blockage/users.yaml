# The other users' bodies cut the line of sight.
model: users
