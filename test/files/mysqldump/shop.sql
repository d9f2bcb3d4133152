-- An invented shop with what makes a dump hard to read. Both MySQL and MariaDB load it.
SET sql_mode = '', time_zone = '+00:00';
CREATE TABLE digits (n int NOT NULL);
INSERT INTO digits VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
CREATE TABLE customers (
  id smallint unsigned AUTO_INCREMENT PRIMARY KEY,
  ssn char(11) NOT NULL UNIQUE,
  email varchar(60) NOT NULL UNIQUE,
  first_name varchar(20) CHARACTER SET latin1,
  `Last "name"` varchar(20) CHARACTER SET utf8mb3,
  full_name varchar(50) AS (concat(first_name, ' ', `Last "name"`)) STORED,
  shouted varchar(50) AS (upper(full_name)) VIRTUAL,
  born date NOT NULL,
  last_login timestamp NULL,
  zip mediumint(5) unsigned zerofill,
  salary decimal(8, 2) unsigned,
  gender enum('f', 'm', 'won''t say') NOT NULL,
  likes set('tea', 'cake'),
  is_active boolean,
  flags bit(12),
  photo blob,
  password_hash varbinary(20) NOT NULL,
  home point,
  height double,
  joined year,
  wakes time,
  profile json,
  notes text COMMENT 'ends; with (a) ''quote''',
  KEY (notes(10))
);
INSERT INTO customers (ssn, email, first_name, `Last "name"`, born, last_login, zip, salary, gender, likes, is_active,
  flags, photo, password_hash, home, height, joined, wakes, profile, notes)
SELECT concat('123-45-', 6700 + n), concat('secret.', n, '@example.com'),
  elt(1 + n % 5, 'Jane', 'José', 'Zoë', 'Omar', NULL), elt(1 + n % 4, 'O''Secret', 'Müller', '山田', 'Иванова'),
  if(n % 10 = 3, '0000-00-00', '1961-03-07' + INTERVAL n * 131 DAY),
  if(n % 10 = 4, '0000-00-00', '2021-01-01 10:11:12' + INTERVAL n * 100003 SECOND),
  501 + n * 911, 30000.25 + n * 517, 1 + n % 3, n % 4, n % 2, n * 39,
  concat(char(n, 255 - n, 0, 39, 92, 10, 13, 26, 240), '),(1,\'x\');\nINSERT '), unhex(hex(n * 1234567)), point(n, -n),
  1.5 + n / 7, 1990 + n % 30, sec_to_time(n * 601),
  json_object('email', concat('secret.', n, '@example.org'), 'theme', 'a "dark" \\ one'),
  concat('SSN 123-45-', 6700 + n, ' 😀\t"a"\\\r\n\0\Z\'),(')
FROM (SELECT a.n * 10 + b.n AS n FROM digits a, digits b ORDER BY 1) numbers;
CREATE TABLE `an order` (
  id int PRIMARY KEY,
  customer_id smallint unsigned NOT NULL,
  email varchar(60),
  placed datetime(3) NOT NULL,
  total decimal(6, 2),
  FOREIGN KEY (customer_id) REFERENCES customers (id),
  FOREIGN KEY (email) REFERENCES customers (email)
);
INSERT INTO `an order`
SELECT id * 2 + n, id, if(n, upper(email), email), '2023-01-01' + INTERVAL id * 90001100000 MICROSECOND, id / 3 - 9
FROM customers, digits WHERE n < 2;
CREATE TABLE sessions (token char(32) NOT NULL, ip varchar(45));
INSERT INTO sessions SELECT concat('secret', n), concat('203.0.113.', n) FROM digits;
CREATE TABLE readings (at_year int, reading int) PARTITION BY RANGE (at_year)
  (PARTITION early VALUES LESS THAN (2000), PARTITION late VALUES LESS THAN (2100));
INSERT INTO readings VALUES (1999, 1), (2020, 2);
CREATE TABLE nothing (ssn char(11));
CREATE VIEW active AS SELECT id, email FROM customers WHERE is_active;
DELIMITER //
CREATE TRIGGER log_in BEFORE INSERT ON sessions FOR EACH ROW BEGIN
INSERT INTO digits VALUES (1); SET NEW.ip = 'a;;b';
END//
SET sql_mode = 'NO_BACKSLASH_ESCAPES'//
CREATE PROCEDURE tidy() BEGIN
INSERT INTO sessions VALUES ('ends in \', NULL);
END//
CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY DISABLE DO CALL tidy()//
