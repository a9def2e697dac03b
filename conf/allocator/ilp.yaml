name: ilp
time_limit_s: 60
