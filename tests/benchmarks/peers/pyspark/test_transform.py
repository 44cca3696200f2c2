from datetime import date

import pytest
from pipeline import count_views, transform
from pyspark.sql import SparkSession

TOTALS = "email string, page_view bigint, created_date date, last_active date"
FIRST, EARLIER, TODAY = date(2020, 1, 1), date(2020, 7, 4), date(2020, 7, 21)


@pytest.fixture(scope="session")
def spark():
    session = (
        SparkSession.builder.master("local[1]")
        .config("spark.sql.shuffle.partitions", 1)
        .config("spark.ui.enabled", False)
        .config("spark.ui.showConsoleProgress", False)
        .getOrCreate()
    )
    yield session
    session.stop()


@pytest.mark.parametrize("before", range(100))
def test_adds_views_to_totals(spark, before):
    views = spark.createDataFrame(
        [("james", "home"), ("james", "search"), ("patricia", "home"), (None, "home")], "email string, pages string"
    )
    history = spark.createDataFrame([("james", before, FIRST, EARLIER)], TOTALS)

    totals = transform(count_views(views), history, "2020-07-21")

    assert sorted(totals.collect()) == [("james", before + 2, FIRST, TODAY), ("patricia", 1, TODAY, TODAY)]
