import logging

import pandas as pd
from kedro.pipeline import Node, Pipeline

logger = logging.getLogger(__name__)
DATES = ["created_date", "last_active"]


def count_views(views):
    visits = views.value_counts("email", dropna=False, sort=False).reset_index(name="page_view")
    is_known = visits["email"].fillna("").str.strip() != ""
    logger.warning("Left out %s rows without an email", visits.loc[~is_known, "page_view"].sum())
    return visits[is_known]


def add_to_totals(visits, history, day):
    today = pd.Timestamp(str(day))
    history = history.astype(dict.fromkeys(DATES, "datetime64[s]"))
    totals = (
        pd.concat([visits.assign(created_date=today, last_active=today), history])
        .groupby("email", as_index=False, sort=False)
        .agg({"page_view": "sum", "created_date": "min", "last_active": "max"})
    )
    return totals.astype(dict.fromkeys(DATES, "date32[pyarrow]"))


def register_pipelines():
    nodes = [
        Node(count_views, "page_views", "visits"),
        Node(add_to_totals, ["visits", "history", "params:day"], "user_pageviews"),
    ]
    return {"__default__": Pipeline(nodes)}
