# Every job in every environment starts from here.
storage:
  root: ${oc.env:DATA_ROOT,data/${run:env}}

datasets:
  orders:
    path: ${run:project}/resources/orders.csv
