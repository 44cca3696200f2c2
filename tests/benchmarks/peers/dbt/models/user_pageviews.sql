{{ config(materialized='external', location=var('root') ~ '/user_pageviews/as_of=' ~ var('next_day') ~ '/data.parquet') }}

select email,
       coalesce(page_view, 0) + coalesce(views, 0) as page_view,
       coalesce(created_date, date '{{ var("day") }}') as created_date,
       case when views is null then last_active else date '{{ var("day") }}' end as last_active
from (select * from {{ ref('visits') }} where trim(email) <> '')
full join read_parquet('{{ var("root") }}/user_pageviews/as_of={{ var("day") }}/*.parquet', hive_partitioning = false)
  using (email)
