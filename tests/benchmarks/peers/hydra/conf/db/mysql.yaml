driver: mysql
host: localhost
port: 3306
url: ${db.driver}://${db.host}:${db.port}/${name}
