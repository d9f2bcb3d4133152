//! FF1 from the crate `fpe`, strings in and out. Each line of input is `tokens` or `time`, a kind of numeral string, and
//! digit strings. The answer is their tokens, or the microseconds that one takes.
use aes::Aes128;
use fpe::ff1::{FlexibleNumeralString, NumeralString, Operations, FF1};
use std::hint::black_box;
use std::time::{Duration, Instant};

const SAMPLE: Duration = Duration::from_millis(60);

/// As the crate's documentation shows it.
fn stock(ff1: &FF1<Aes128>, value: &str) -> String {
    let digits: Vec<u16> = value.bytes().map(|digit| u16::from(digit - b'0')).collect();
    let token: Vec<u16> = ff1.encrypt(&[], &FlexibleNumeralString::from(digits)).unwrap().into();
    token.iter().map(|&digit| char::from(digit as u8 + b'0')).collect()
}

/// The crate takes a caller's own numbers. These, of up to 19 digits, spare it its big integers.
struct Decimal {
    number: u64,
    digits: usize,
}

const fn ten_to(digits: usize) -> u64 {
    10u64.pow(digits as u32)
}

/// The last `length` bytes of a number.
struct Bytes([u8; 8], usize);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0[8 - self.1..]
    }
}

/// For 19 digits, FF1 draws 12 bytes in a round.
fn reduce(bytes: impl Iterator<Item = u8>, modulus: u64) -> u64 {
    (bytes.fold(0u128, |number, byte| number << 8 | u128::from(byte)) % u128::from(modulus)) as u64
}

impl Operations for Decimal {
    type Bytes = Bytes;

    fn numeral_count(&self) -> usize {
        self.digits
    }

    fn to_be_bytes(&self, _radix: u32, length: usize) -> Bytes {
        Bytes(self.number.to_be_bytes(), length)
    }

    fn add_mod_exp(self, other: impl Iterator<Item = u8>, _radix: u32, digits: usize) -> Self {
        let modulus = ten_to(digits);
        Decimal { number: (self.number + reduce(other, modulus)) % modulus, digits }
    }

    fn sub_mod_exp(self, other: impl Iterator<Item = u8>, _radix: u32, digits: usize) -> Self {
        let modulus = ten_to(digits);
        Decimal { number: (self.number + modulus - reduce(other, modulus)) % modulus, digits }
    }
}

impl NumeralString for Decimal {
    type Ops = Self;

    fn is_valid(&self, radix: u32) -> bool {
        radix == 10 && self.digits <= 19
    }

    fn numeral_count(&self) -> usize {
        self.digits
    }

    fn split(&self) -> (Self, Self) {
        let right = self.digits.div_ceil(2);
        (
            Decimal { number: self.number / ten_to(right), digits: self.digits - right },
            Decimal { number: self.number % ten_to(right), digits: right },
        )
    }

    fn concat(left: Self, right: Self) -> Self {
        Decimal { number: left.number * ten_to(right.digits) + right.number, digits: left.digits + right.digits }
    }
}

fn tuned(ff1: &FF1<Aes128>, value: &str) -> String {
    let digits = value.len();
    let token = ff1.encrypt(&[], &Decimal { number: value.parse().unwrap(), digits }).unwrap();
    format!("{:0digits$}", token.number)
}

fn main() {
    // The key of bench/peers.js.
    let ff1 = FF1::<Aes128>::new(&[1; 16], 10).unwrap();
    for line in std::io::stdin().lines() {
        let line = line.unwrap();
        let words: Vec<&str> = line.split(' ').collect();
        let tokenize = if words[1] == "tuned" { tuned } else { stock };
        let values = &words[2..];
        if words[0] == "tokens" {
            let tokens: Vec<String> = values.iter().map(|value| tokenize(&ff1, value)).collect();
            println!("{}", tokens.join(" "));
            continue;
        }
        let start = Instant::now();
        let mut done = 0;
        while start.elapsed() < SAMPLE {
            for value in values {
                black_box(tokenize(&ff1, black_box(value)));
            }
            done += values.len();
        }
        println!("{}", start.elapsed().as_secs_f64() * 1e6 / done as f64);
    }
}
