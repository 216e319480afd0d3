// `sort_by` on records, by two fields. The checksum depends on the sort's being stable.

mod support;
use support::{mix, Random};

struct Order {
    id: u64,
    customer: u32,
    day: u32,
    amount: u64,
}

fn main() {
    let mut random = Random { state: 24 };
    let mut checksum: u64 = 0;
    for _ in 0u64..35 {
        let mut orders = Vec::new();
        for id in 0..100_000 {
            let customer = (random.next() % 500) as u32;
            let day = (random.next() % 365) as u32;
            orders.push(Order { id, customer, day, amount: random.next() });
        }
        orders.sort_by(|a, b| a.customer.cmp(&b.customer).then(b.day.cmp(&a.day)));
        for order in &orders {
            checksum = mix(checksum, order.id + order.amount);
        }
    }
    println!("{checksum}");
}
