// What the Rust kernels share: seeded random numbers.
// A kernel that needs them names this file as a module.

pub struct Random {
    pub state: u64,
}

impl Random {
    // The top 31 bits of a linear congruential generator.
    pub fn next(&mut self) -> u64 {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        self.state >> 33
    }
}
