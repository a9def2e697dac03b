# The paper's hall: three rooms in a row.
name: large
size_m: [15, 5, 3]
users: 30
