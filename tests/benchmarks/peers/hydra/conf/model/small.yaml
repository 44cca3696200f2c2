name: small
layers: [64, 32]
dropout: 0.1
