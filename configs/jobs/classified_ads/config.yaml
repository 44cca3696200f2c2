window:
  size: 12h

# A hash still tells users apart, which a dropped column would not.
storage:
  personal_data:
    policy: hash
    # With real data, set the variable: anyone who knows the key can test guesses against the hashes.
    key: ${oc.env:PERSONAL_DATA_KEY,key-for-sample-data}
