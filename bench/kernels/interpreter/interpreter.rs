// Enums: a stack machine that matches on each instruction, and reports faults as values.
// Its program stirs slot 0 once for each count of slot 1.

const DEPTH: usize = 16;
const LAPS: u64 = 12000000;

#[derive(Clone, Copy)]
enum Op {
    Push(u64),
    Load(usize),
    Store(usize),
    Add,
    Subtract,
    Multiply,
    Remainder,
    Jump(usize),
    JumpIfZero(usize),
    Halt,
}

#[derive(Debug)]
enum Fault {
    Underflow,
    Overflow,
    ZeroDivisor,
}

struct Machine {
    stack: [u64; DEPTH],
    top: usize,
    slots: [u64; 2],
}

impl Machine {
    fn push(&mut self, value: u64) -> Result<(), Fault> {
        if self.top == DEPTH {
            return Err(Fault::Overflow);
        }
        self.stack[self.top] = value;
        self.top += 1;
        Ok(())
    }

    fn pop(&mut self) -> Result<u64, Fault> {
        if self.top == 0 {
            return Err(Fault::Underflow);
        }
        self.top -= 1;
        Ok(self.stack[self.top])
    }

    fn run(&mut self, program: &[Op]) -> Result<u64, Fault> {
        let mut next = 0;
        loop {
            let op = program[next];
            next += 1;
            match op {
                Op::Push(value) => self.push(value)?,
                Op::Load(slot) => self.push(self.slots[slot])?,
                Op::Store(slot) => self.slots[slot] = self.pop()?,
                Op::Add => {
                    let right = self.pop()?;
                    let left = self.pop()?;
                    self.push(left.wrapping_add(right))?;
                }
                Op::Subtract => {
                    let right = self.pop()?;
                    let left = self.pop()?;
                    self.push(left.wrapping_sub(right))?;
                }
                Op::Multiply => {
                    let right = self.pop()?;
                    let left = self.pop()?;
                    self.push(left.wrapping_mul(right))?;
                }
                Op::Remainder => {
                    let right = self.pop()?;
                    let left = self.pop()?;
                    self.push(left.checked_rem(right).ok_or(Fault::ZeroDivisor)?)?;
                }
                Op::Jump(target) => next = target,
                Op::JumpIfZero(target) => {
                    if self.pop()? == 0 {
                        next = target;
                    }
                }
                Op::Halt => return self.pop(),
            }
        }
    }
}

fn main() {
    let program = [
        Op::Load(0), Op::Push(6364136223846793005), Op::Multiply, Op::Load(1), Op::Add,
        Op::Store(0),
        Op::Load(0), Op::Push(7), Op::Remainder, Op::JumpIfZero(14),
        Op::Load(0), Op::Push(12345), Op::Add, Op::Store(0),
        Op::Load(1), Op::Push(1), Op::Subtract, Op::Store(1),
        Op::Load(1), Op::JumpIfZero(21), Op::Jump(0),
        Op::Load(0), Op::Halt,
    ];
    let mut machine = Machine { stack: [0; DEPTH], top: 0, slots: [1, LAPS] };
    println!("{}", machine.run(&program).unwrap());
}
