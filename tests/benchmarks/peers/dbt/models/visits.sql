{{ config(materialized='table', post_hook='{{ log_unknown(this) }}') }}

select email, count(*) as views
from read_csv('{{ var("root") }}/page_views/dt={{ var("day") }}/*.csv', header = true, auto_detect = false,
              hive_partitioning = false, columns = {email: 'varchar', pages: 'varchar'})
group by email
