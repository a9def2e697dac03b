name: exact
time_limit_s: 60
