// Calls: the doubly recursive Fibonacci function.
// Nearly all of the time goes on calling, returning and checking for overflow.

fn fibonacci(n: u64) -> u64 {
    if n < 2 {
        return n;
    }
    fibonacci(n - 1) + fibonacci(n - 2)
}

fn main() {
    println!("{}", fibonacci(41));
}
