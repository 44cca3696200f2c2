#!/usr/bin/env bash
# Installs what the interop tests need, starts Spark, runs the tests and stops Spark. Arguments go to Vitest, so
# `tests/interop/run.sh udf` runs only the files with that in their names.
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout=$PWD
tests/interop/install.sh
# These jars are large, so they arrive while other tests run. The one test that needs them waits, or tries again.
(($# > 0)) || tests/interop/install.sh s3_jars &

port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
folder=$(mktemp -d)
log=$checkout/.interop/spark.log
: >"$log"
(cd "$folder" && exec "$checkout/tests/interop/spark_server.sh" "$port") >>"$log" 2>&1 &
spark=$!

stop() {
  kill "$spark" 2>/dev/null || true
  wait "$spark" || true
  rm -rf "$folder"
}
trap stop EXIT

deadline=$((SECONDS + 240))
until grep -q 'Spark Connect server started' "$log"; do
  if ! kill -0 "$spark" 2>/dev/null || ((SECONDS > deadline)); then
    tail -n 40 "$log" >&2
    echo 'Spark did not start.' >&2
    exit 1
  fi
  sleep 0.5
done

echo "Spark runs at sc://127.0.0.1:$port, and logs to $log"
SPARK_REMOTE=sc://127.0.0.1:$port npx vitest run --project spark --project interop --maxWorkers=2 "$@"
