# Every job in every environment starts from here. `submit config --job NAME --env ENV --explain` shows the layers.
storage:
  root: ${oc.env:DATA_ROOT,data/${run:env}}

window:
  size: 1d
  timezone: UTC
