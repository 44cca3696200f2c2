#!/usr/bin/env bash
# Installs the programs that the interop tests need into .interop/, or with `s3_jars` only Spark's S3 client. A part that
# is up to date is left alone. Needs Python 3.11, Java 17 and Maven.
set -euo pipefail
requirements=$(cd "$(dirname "$0")/requirements" && pwd)
target=$requirements/../../../.interop
mkdir -p "$target"
target=$(cd "$target" && pwd -P)

for program in python3 java mvn; do
  command -v "$program" >/dev/null || { echo "The interop tests need $program on the PATH." >&2; exit 1; }
done

install_system_packages() {
  local missing=() package sudo=
  if ! command -v apt-get >/dev/null; then
    echo 'Without apt, install PostgreSQL, MariaDB, SQLite, OpenSSL, unzip and systemd-analyze yourself.' >&2
    return
  fi
  for package in postgresql mariadb-server sqlite3 systemd openssl unzip; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || sudo=sudo
  echo "Installing ${missing[*]}"
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

install_environment() {
  python3 -m venv "$target/$1"
  "$target/$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$requirements/$1.txt" \
    --constraint "$requirements/$1.lock"
}

# Of Delta's dependencies, Spark has all but these groups already, in versions of its own.
install_jars() {
  local only=()
  [[ $1 != jars ]] || only=(-DincludeGroupIds=io.delta,io.unitycatalog,org.postgresql,com.mysql)
  mvn --batch-mode --quiet --file "$requirements/$1.pom" -DoutputDirectory="$target/$1" -DincludeScope=runtime \
    "${only[@]}" org.apache.maven.plugins:maven-dependency-plugin:2.8:copy-dependencies
}

# refresh PART INSTALLER FILE...: installs a part, unless it was installed in this place from these very files.
refresh() {
  local part=$1 installer=$2 stamp
  shift 2
  stamp="$target $(cd "$requirements" && cat "$@" | cksum)"
  if [[ -f $target/$part/.installed ]]; then
    [[ $(<"$target/$part/.installed") != "$stamp" ]] || return 0
    rm -rf "${target:?}/$part"
  fi
  echo "Installing $target/$part"
  "$installer" "$part"
  echo "$stamp" >"$target/$part/.installed"
}

if [[ ${1:-} == s3_jars ]]; then
  # A second call waits for the first.
  exec 9>"$target/s3_jars.lock"
  flock 9
  refresh s3_jars install_jars s3_jars.pom
  exit
fi

install_system_packages
refresh python install_environment python.txt python.lock &
python=$!
refresh airflow install_environment airflow.txt airflow.lock &
airflow=$!
refresh jars install_jars jars.pom &
jars=$!
failed=0
for job in $python $airflow $jars; do wait "$job" || failed=1; done
exit "$failed"
