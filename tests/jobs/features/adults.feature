Feature: Finding the adults among the users

  Scenario: Only those of 18 and over count
    Given a table "users" has data:
      | first_name | last_name | age |
      | Ada        | Lovelace  | 36  |
      | Just       | Turned    | 18  |
      | Tim        | Young     | 17  |
      | No         | Age       |     |
    When the job "adults" is started
    Then the table "adults" was written with data:
      | full_name    | age |
      | Ada Lovelace | 36  |
      | Just Turned  | 18  |

  Scenario: The age comes from the config
    Given the table "users" has default columns:
      | first_name | last_name |
      | Some       | One       |
    And a table "users" has data:
      | age |
      | 20  |
      | 21  |
    And the config has values:
      | min_age | 21 |
    When the job "adults" is started
    Then the table "adults" was written with data:
      | full_name | age |
      | Some One  | 21  |

  Scenario: Without users, nothing is written
    Given the table "users" is absent
    When the job "adults" is started
    Then the job fails with "Dataset 'users' has no data"
    And the table "adults" was not written
