defaults:
  - db: mysql
  - model: small
  - optimizer: sgd
  - _self_

name: churn
seed: 7
output: runs/${name}/${model.name}-${optimizer.name}
