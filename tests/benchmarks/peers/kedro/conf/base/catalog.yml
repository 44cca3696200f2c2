page_views:
  type: pandas.CSVDataset
  filepath: ${runtime_params:root}/page_views/dt=${runtime_params:day}/data.csv
  load_args:
    usecols: [email]
    engine: pyarrow

history:
  type: pandas.ParquetDataset
  filepath: ${runtime_params:root}/user_pageviews/as_of=${runtime_params:day}/data.parquet

user_pageviews:
  type: pandas.ParquetDataset
  filepath: ${runtime_params:root}/user_pageviews/as_of=${runtime_params:next_day}/data.parquet
  save_args:
    index: false
