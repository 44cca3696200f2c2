driver: postgresql
host: localhost
port: 5432
url: ${db.driver}://${db.host}:${db.port}/${name}
