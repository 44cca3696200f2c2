name: sgd
rate: 0.01
momentum: 0.9
