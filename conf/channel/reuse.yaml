# Neighbouring APs are on different channels.
name: reuse
lifi: {reuse: 4}
wifi: {reuse: 3}
