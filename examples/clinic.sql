-- A small invented database, for docs/guides/database.md.
CREATE TABLE patients (
  id integer PRIMARY KEY,
  name text NOT NULL,
  ssn char(11) UNIQUE,
  born date
);
CREATE TABLE visits (
  patient_id integer NOT NULL,
  visited date NOT NULL,
  notes text,
  FOREIGN KEY (patient_id) REFERENCES patients (id)
);
INSERT INTO patients VALUES
  (1, 'Jane Doe', '123-45-6789', '1984-03-07'),
  (2, 'Omar Haddad', '219-09-9999', '1971-11-23'),
  (3, 'Lucy Park', '078-05-1120', '1996-06-30');
INSERT INTO visits VALUES
  (1, '2024-02-12', 'Send the results to jane.doe@example.com.'),
  (1, '2024-02-26', 'The cough has cleared.'),
  (3, '2024-05-03', 'Call +1 415 555 0132 before the next visit.');
