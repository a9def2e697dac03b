# The paper's room.
name: small
size_m: [5, 5, 3]
users: 10
