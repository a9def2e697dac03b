# An AP that is awake draws the paper's constant power.
name: paper
lifi: {idle_w: 4}
wifi: {idle_w: 6.7}
