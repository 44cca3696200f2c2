min_age: 18

# To read the users from a database, put this here or in an environment's file. The job stays as it is.
#
# datasets:
#   users:
#     url: postgresql://db.example.com/shop
#     table: public.users
#     user: etl
#     password: ${oc.env:USERS_DB_PASSWORD}
