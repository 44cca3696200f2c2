# To run on a cluster, set engine.type to spark, engine.remote to its address, and storage.root to a place it reaches.
engine:
  type: duckdb

run:
  timeout: 6h
