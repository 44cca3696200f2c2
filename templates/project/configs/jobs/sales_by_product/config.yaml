min_amount: 1
