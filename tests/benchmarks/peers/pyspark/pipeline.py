"""pipeline.py DATA_ROOT DAY NEXT_DAY: in local mode, or on the server that SPARK_REMOTE names."""
import logging
import os
import sys

from pyspark.sql import SparkSession, functions as F

IS_KNOWN = "trim(coalesce(email, '')) <> ''"


def count_views(views):
    return views.groupBy("email").agg(F.count("*").alias("page_view"))


def transform(visits, history, day):
    date = F.lit(day).cast("date")
    return (
        visits.where(IS_KNOWN)
        .withColumns({"created_date": date, "last_active": date})
        .unionByName(history)
        .groupBy("email")
        .agg(
            F.sum("page_view").alias("page_view"),
            F.min("created_date").alias("created_date"),
            F.max("last_active").alias("last_active"),
        )
    )


def start_spark():
    if "SPARK_REMOTE" in os.environ:
        return SparkSession.builder.getOrCreate()
    return (
        SparkSession.builder.master("local[*]")
        .config("spark.sql.shuffle.partitions", os.cpu_count())
        .config("spark.driver.memory", "3g")
        .config("spark.ui.enabled", False)
        .getOrCreate()
    )


def main(root, day, next_day):
    spark = start_spark()
    views = spark.read.csv(f"{root}/page_views/dt={day}", header=True, schema="email string, pages string")
    history = spark.read.parquet(f"{root}/user_pageviews/as_of={day}")
    visits = count_views(views).cache()
    unknown = visits.where(f"NOT ({IS_KNOWN})").agg(F.sum("page_view")).first()[0]
    logging.warning("Left out %s rows without an email", unknown or 0)
    transform(visits, history, day).write.parquet(f"{root}/user_pageviews/as_of={next_day}", mode="overwrite")
    visits.unpersist()
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
