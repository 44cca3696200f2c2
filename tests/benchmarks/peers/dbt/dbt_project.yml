name: page_totals
profile: page_totals
flags:
  send_anonymous_usage_stats: false
