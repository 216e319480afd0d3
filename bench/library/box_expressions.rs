// Trees of `Box`: builds an expression, evaluates it and drops it.

mod support;
use support::{mix, Random};

enum Expression {
    Number(u64),
    Not(Box<Expression>),
    Sum(Box<Expression>, Box<Expression>),
    Product(Box<Expression>, Box<Expression>),
}

fn grow(random: &mut Random, depth: u32) -> Expression {
    if depth == 0 {
        return Expression::Number(random.next());
    }
    let kind = random.next() % 5;
    let left = Box::new(grow(random, depth - 1));
    if kind == 0 {
        return Expression::Not(left);
    }
    let right = Box::new(grow(random, depth - 1));
    if kind == 1 {
        return Expression::Product(left, right);
    }
    Expression::Sum(left, right)
}

fn evaluate(expression: &Expression) -> u64 {
    match expression {
        Expression::Number(value) => *value,
        Expression::Not(inner) => !evaluate(inner),
        Expression::Sum(left, right) => evaluate(left).wrapping_add(evaluate(right)),
        Expression::Product(left, right) => evaluate(left).wrapping_mul(evaluate(right)),
    }
}

fn main() {
    let mut random = Random { state: 26 };
    let mut checksum: u64 = 0;
    for _ in 0u64..200 {
        checksum = mix(checksum, evaluate(&grow(&mut random, 18)));
    }
    println!("{checksum}");
}
