{% macro log_unknown(visits) %}
  {% if execute %}
    {% set unknown = run_query("select sum(views) from " ~ visits ~ " where coalesce(trim(email), '') = ''") %}
    {{ log("Left out " ~ (unknown[0][0] or 0) ~ " rows without an email", info=true) }}
  {% endif %}
{% endmacro %}
