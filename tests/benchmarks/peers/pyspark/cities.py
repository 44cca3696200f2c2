"""cities.py DATA_ROOT"""
import sys

from pipeline import start_spark
from pyspark.sql.functions import udf


@udf
def city(address):
    return address.split(",")[1].strip().lower()


root = sys.argv[1]
spark = start_spark()
spark.read.parquet(f"{root}/addresses").select("id", city("address").alias("city")).write.parquet(
    f"{root}/cities", mode="overwrite"
)
spark.stop()
