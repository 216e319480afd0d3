//! Calls the library through its wrapper.
#![deny(warnings)]

mod kinds;
use kinds::*;

extern "C" fn increment(number: i32) -> i32 {
    number + 1
}

#[forbid(unsafe_code)]
fn values() {
    assert_eq!((add_all(-128, 255, -3, 4, -5, 6, -7, 8), negate(5)), (130, -5));
    assert_eq!((complement(1), kinds_version()), (u64::MAX - 1, 7));
    assert_eq!((scale(1.5, 2.0, true), later('a', '😀')), (-3.0, '😀'));
    assert_eq!((other_mode(Mode::Fast), reach(Suit::Hearts)), (Mode::VerySmall, Distance::Far));
    let (a, b) = (Point { x: 1.0, y: 2.0 }, Point { x: 3.0, y: 6.0 });
    assert_eq!(midpoint(a, &b), Point { x: 2.0, y: 4.0 });
    let (mode, grid) = (Mode::Fast, [[1, 2], [3, -4]]);
    let shape = Shape { is_closed: false, corners: [a, b], mode, letter: 'é', grid, serial: 9 };
    let grid = [[1, 2], [4, -4]];
    assert_eq!(
        next_shape(shape),
        Shape { is_closed: true, corners: [b, a], grid, serial: 10, ..shape }
    );
    let mixed = Mixed { counts: [[1, 2], [3, 4]], weight: 0.25 };
    assert_eq!((weigh(100.0, 1, 2, 3, 4, 5, mixed), heavier(mixed).weight), (119.25, 0.5));
    assert_eq!(spill(1, 2, 3, 4, 5, 6, mixed, 0.5), 25.75);
    assert_eq!((double_wide(-1 << 100), low_of(Wide { low: 3, value: -1 })), (-1 << 101, 3));
    assert_eq!((apply(increment, Some(tripler()), 1), apply(increment, None, 1)), (6, 2));
    assert_eq!(run_hook(Hook { run: increment }, 1), 2);
}

#[forbid(unsafe_code)]
fn references() {
    assert_eq!((checksum(&[1, 2, 3]), checksum(&[]), text_length("é\0")), (6, 0, 3));
    assert_eq!(dot(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0]), 32.0);
    assert_eq!(count_fast(&[Mode::Fast, Mode::VerySmall, Mode::Fast]), 2);
    let (mut a, mut b, mut items, mut bytes) = (1, 2, [0; 3], *b"abcd");
    swap(&mut a, &mut b);
    count_up(&mut items);
    accumulate(&mut items, &[10, 20]);
    let (source, target) = bytes.split_at_mut(2);
    assert_eq!(copy_bytes(target, source), 2);
    assert_eq!((a, b, items, &bytes), (2, 1, [11, 22, 3], b"abab"));
    let mut points = [Point { x: 1.0, y: 2.0 }];
    flip_all(&mut points);
    shift(&mut points[0], 0.5);
    assert_eq!(points, [Point { x: 2.5, y: 1.0 }]);
}

#[forbid(unsafe_code)]
fn panics() {
    assert_eq!((count_words("a b a"), require(true)), (Ok(2), Ok(())));
    assert_eq!(square_wide(&mut Wide { low: 1, value: -1 << 60 }), Ok(1 << 120));
    assert_eq!(require(false).unwrap_err().status, 1);
    let error: Box<dyn std::error::Error> = halve(3).unwrap_err().into();
    assert!(error.to_string().contains("3 is odd"));
    let _never: fn() -> ! = give_up;
}

// An `unsafe` block that was not needed would be a warning.
fn pointers() {
    let counter = counter_new(41);
    assert_eq!(unsafe { counter_next(counter) }, 42);
    assert_eq!(unsafe { same_address(counter.cast()) }, counter.cast());
    unsafe { counter_free(counter) };
    let last = Link { value: 5, next: std::ptr::null() };
    assert_eq!(unsafe { sum_links(Link { value: 2, next: &last }) }, 7);
    let mut number = Number { whole: 0 };
    unsafe { store_real(&mut number, 1.0) };
    assert_eq!(unsafe { whole_of(number) }, 0x3FF << 52);
}

fn main() {
    values();
    references();
    panics();
    pointers();
    println!("done");
}
