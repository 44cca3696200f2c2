#!/usr/bin/env bash
# spark_server.sh PORT [OPTION...]: becomes a Spark Connect server on loopback, with Delta and the JDBC drivers, that
# keeps its files in the working folder. Further options go to spark-submit, and win over these.
set -euo pipefail
interop=$(cd "$(dirname "$0")/../../.interop" && pwd)
port=$1
shift
SPARK_HOME=$(echo "$interop"/python/lib/python*/site-packages/pyspark)
export SPARK_HOME SPARK_LOCAL_IP=127.0.0.1
# With this variable, spark-submit takes itself for a client.
unset SPARK_REMOTE
jars=("$interop"/jars/*.jar)

exec "$SPARK_HOME/bin/spark-submit" --class org.apache.spark.sql.connect.service.SparkConnectServer \
  --master 'local[2]' --driver-memory 3g --jars "$(IFS=, && echo "${jars[*]}")" \
  --conf spark.connect.grpc.binding.address=127.0.0.1 \
  --conf spark.connect.grpc.binding.port="$port" \
  --conf spark.ui.enabled=false \
  --conf spark.sql.shuffle.partitions=2 \
  --conf spark.sql.extensions=io.delta.sql.DeltaSparkSessionExtension \
  --conf spark.sql.catalog.spark_catalog=org.apache.spark.sql.delta.catalog.DeltaCatalog \
  --conf spark.databricks.delta.snapshotPartitions=2 \
  "$@" spark-internal
