// The twin of examples/raytracer, with the same hierarchy, sampling and arithmetic. It has
// scenes/still_life.json and the benchmark's settings built in, and writes the PPM file that its
// last argument names.

use std::f64::consts::{PI, TAU};
use std::ops::{Add, Div, Mul, Neg, Range, Sub};

const WIDTH: usize = 160;
const HEIGHT: usize = 90;
const SAMPLES: usize = 48;
const BOUNCES: usize = 12;

struct Generator([u64; 4]);

impl Generator {
    fn seeded(mut step: u64) -> Generator {
        Generator(std::array::from_fn(|_| {
            step = step.wrapping_add(0x9E37_79B9_7F4A_7C15);
            let word = (step ^ (step >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
            let word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
            word ^ (word >> 31)
        }))
    }

    fn next_u64(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        let (c, d) = (c ^ a, d ^ b);
        self.0 = [a ^ d, b ^ c, c ^ (b << 17), d.rotate_left(45)];
        b.wrapping_mul(5).rotate_left(7).wrapping_mul(9)
    }

    fn next_f64(&mut self) -> f64 {
        (self.next_u64() >> 11) as f64 / 9007199254740992.0
    }

    fn below(&mut self, count: u64) -> u64 {
        loop {
            let product = self.next_u64() as u128 * count as u128;
            if product as u64 >= count || product as u64 >= count.wrapping_neg() % count {
                return (product >> 64) as u64;
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Vector {
    x: f64,
    y: f64,
    z: f64,
}

const fn vector(x: f64, y: f64, z: f64) -> Vector {
    Vector { x, y, z }
}

const fn all(value: f64) -> Vector {
    vector(value, value, value)
}

const X_AXIS: Vector = vector(1.0, 0.0, 0.0);
const Y_AXIS: Vector = vector(0.0, 1.0, 0.0);

macro_rules! operator {
    ($class:ident, $method:ident, $other:ty, $widen:expr) => {
        impl $class<$other> for Vector {
            type Output = Vector;

            fn $method(self, other: $other) -> Vector {
                self.combine($widen(other), f64::$method)
            }
        }
    };
}

operator!(Add, add, Vector, Vector::from);
operator!(Sub, sub, Vector, Vector::from);
operator!(Mul, mul, Vector, Vector::from);
operator!(Mul, mul, f64, all);
operator!(Div, div, f64, all);

impl Neg for Vector {
    type Output = Vector;

    fn neg(self) -> Vector {
        self * -1.0
    }
}

impl Vector {
    fn combine(self, other: Vector, join: impl Fn(f64, f64) -> f64) -> Vector {
        vector(join(self.x, other.x), join(self.y, other.y), join(self.z, other.z))
    }

    fn along(self, axis: usize) -> f64 {
        [self.x, self.y, self.z][axis]
    }

    fn dot(self, other: Vector) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    fn cross(self, other: Vector) -> Vector {
        Vector {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    fn unit(self) -> Vector {
        self / self.length()
    }
}

struct Ray {
    origin: Vector,
    direction: Vector,
}

impl Ray {
    fn at(&self, distance: f64) -> Vector {
        self.origin + self.direction * distance
    }
}

fn around(axis: Vector, random: &mut Generator) -> Vector {
    let first = axis.cross(if axis.x.abs() < 0.9 { X_AXIS } else { Y_AXIS }).unit();
    let angle = random.next_f64() * TAU;
    first * angle.cos() + axis.cross(first) * angle.sin()
}

fn within_cone(axis: Vector, least_cosine: f64, random: &mut Generator) -> Vector {
    let cosine = 1.0 - random.next_f64() * (1.0 - least_cosine);
    axis * cosine + around(axis, random) * (1.0 - cosine * cosine).sqrt()
}

#[derive(Clone, Copy)]
struct Bounds {
    low: Vector,
    high: Vector,
}

const EMPTY: Bounds = Bounds { low: all(f64::INFINITY), high: all(f64::NEG_INFINITY) };

impl Bounds {
    fn around(points: &[Vector]) -> Bounds {
        let pad = |&point: &Vector| Bounds { low: point - all(1e-7), high: point + all(1e-7) };
        points.iter().map(pad).fold(EMPTY, Bounds::with)
    }

    fn with(self, other: Bounds) -> Bounds {
        let low = self.low.combine(other.low, f64::min);
        Bounds { low, high: self.high.combine(other.high, f64::max) }
    }

    fn center(&self) -> Vector {
        (self.low + self.high) / 2.0
    }

    fn is_met(&self, origin: Vector, inverse: Vector, limit: f64) -> bool {
        let (a, b) = ((self.low - origin) * inverse, (self.high - origin) * inverse);
        let (enter, leave) = (a.combine(b, f64::min), a.combine(b, f64::max));
        enter.x.max(enter.y).max(enter.z).max(0.0) <= leave.x.min(leave.y).min(leave.z).min(limit)
    }
}

#[derive(Clone, Copy)]
enum Shape {
    Sphere { center: Vector, radius: f64 },
    Plane { point: Vector, normal: Vector },
    Triangle { corner: Vector, first: Vector, second: Vector },
}

fn ahead(distance: f64) -> f64 {
    if distance > 1e-6 { distance } else { f64::INFINITY }
}

impl Shape {
    fn distance(&self, ray: &Ray) -> f64 {
        match *self {
            Shape::Sphere { center, radius } => {
                let middle = (center - ray.origin).dot(ray.direction);
                let gap = center - ray.at(middle);
                let square = radius * radius - gap.dot(gap);
                if square < 0.0 {
                    return f64::INFINITY;
                }
                ahead(middle - square.sqrt()).min(ahead(middle + square.sqrt()))
            }
            Shape::Plane { point, normal } => {
                ahead((point - ray.origin).dot(normal) / ray.direction.dot(normal))
            }
            Shape::Triangle { corner, first, second } => {
                let offset = ray.origin - corner;
                let (across, upward) = (ray.direction.cross(second), offset.cross(first));
                let scale = 1.0 / first.dot(across);
                let (u, v) = (offset.dot(across) * scale, ray.direction.dot(upward) * scale);
                if u >= 0.0 && v >= 0.0 && u + v <= 1.0 {
                    return ahead(second.dot(upward) * scale);
                }
                f64::INFINITY
            }
        }
    }

    fn normal_at(&self, point: Vector) -> Vector {
        match *self {
            Shape::Sphere { center, .. } => (point - center).unit(),
            Shape::Plane { normal, .. } => normal,
            Shape::Triangle { first, second, .. } => first.cross(second).unit(),
        }
    }

    fn bounds(&self) -> Option<Bounds> {
        match *self {
            Shape::Sphere { center, radius } => {
                Some(Bounds::around(&[center - all(radius), center + all(radius)]))
            }
            Shape::Plane { .. } => None,
            Shape::Triangle { corner, first, second } => {
                Some(Bounds::around(&[corner, corner + first, corner + second]))
            }
        }
    }

    // The scene's lamps are all spheres.
    fn toward(&self, origin: Vector, random: &mut Generator) -> Option<(Vector, f64)> {
        let Shape::Sphere { center, radius } = *self else { return None };
        let sine = radius / (center - origin).length();
        let cosine = if sine < 1.0 { (1.0 - sine * sine).sqrt() } else { -1.0 };
        let axis = if sine < 1.0 { (center - origin).unit() } else { Y_AXIS };
        Some((within_cone(axis, cosine, random), TAU * (1.0 - cosine)))
    }
}

#[derive(Clone, Copy)]
enum Material {
    Diffuse { color: Vector, check_color: Vector, check_size: f64 },
    Metal { color: Vector, roughness: f64 },
    Glass { color: Vector, index: f64 },
    Light { color: Vector },
}

fn facing(outward: Vector, incoming: Vector) -> Vector {
    if incoming.dot(outward) < 0.0 { outward } else { -outward }
}

fn reflect(incoming: Vector, normal: Vector) -> Vector {
    incoming - normal * (2.0 * incoming.dot(normal))
}

fn cross_glass(incoming: Vector, normal: Vector, ratio: f64, chance: f64) -> Vector {
    let before = -incoming.dot(normal);
    let square = 1.0 - ratio * ratio * (1.0 - before * before);
    if square <= 0.0 {
        return reflect(incoming, normal);
    }
    let after = square.sqrt();
    let across = (ratio * before - after) / (ratio * before + after);
    let along = (ratio * after - before) / (ratio * after + before);
    if chance < (across * across + along * along) / 2.0 {
        return reflect(incoming, normal);
    }
    (incoming * ratio + normal * (ratio * before - after)).unit()
}

impl Material {
    fn color_at(&self, point: Vector) -> Vector {
        match *self {
            Material::Diffuse { color, check_color, check_size } => {
                let cube = |part: f64| (part / check_size + 1e-4).floor();
                let is_even = (cube(point.x) + cube(point.y) + cube(point.z)) % 2.0 == 0.0;
                if is_even { color } else { check_color }
            }
            Material::Metal { color, .. } | Material::Glass { color, .. } => color,
            Material::Light { color } => color,
        }
    }

    fn scatter(&self, incoming: Vector, outward: Vector, random: &mut Generator) -> Option<Vector> {
        let normal = facing(outward, incoming);
        match *self {
            Material::Diffuse { .. } => {
                let square = random.next_f64();
                Some(normal * (1.0 - square).sqrt() + around(normal, random) * square.sqrt())
            }
            Material::Metal { roughness, .. } => {
                let blur = within_cone(Y_AXIS, -1.0, random) * roughness;
                let direction = reflect(incoming, normal) + blur;
                (direction.dot(normal) > 0.0).then(|| direction.unit())
            }
            Material::Glass { index, .. } => {
                let ratio = if incoming.dot(outward) < 0.0 { 1.0 / index } else { index };
                Some(cross_glass(incoming, normal, ratio, random.next_f64()))
            }
            Material::Light { .. } => None,
        }
    }
}

struct Hit {
    index: usize,
    distance: f64,
}

struct Entry {
    index: usize,
    shape: Shape,
    bounds: Bounds,
}

enum Node {
    Leaf { bounds: Bounds, run: Range<usize> },
    Branch { bounds: Bounds, axis: usize, lower: Box<Node>, upper: Box<Node> },
}

fn divide(entries: &mut [Entry], start: usize) -> Node {
    let bounds = entries.iter().map(|entry| entry.bounds).fold(EMPTY, Bounds::with);
    if entries.len() <= 2 {
        return Node::Leaf { bounds, run: start..start + entries.len() };
    }
    let centers: Vec<Vector> = entries.iter().map(|entry| entry.bounds.center()).collect();
    let Bounds { low, high } = Bounds::around(&centers);
    let size = high - low;
    let axis = if size.x > size.y.max(size.z) { 0 } else if size.y > size.z { 1 } else { 2 };
    let place = |entry: &Entry| entry.bounds.center().along(axis);
    entries.sort_by(|a, b| place(a).total_cmp(&place(b)));
    let half = entries.len() / 2;
    let lower = Box::new(divide(&mut entries[..half], start));
    let upper = Box::new(divide(&mut entries[half..], start + half));
    Node::Branch { bounds, axis, lower, upper }
}

fn try_each(entries: &[Entry], ray: &Ray, best: &mut Hit) {
    for entry in entries {
        let distance = entry.shape.distance(ray);
        if distance < best.distance {
            *best = Hit { index: entry.index, distance };
        }
    }
}

struct Camera {
    position: Vector,
    target: Vector,
    up: Vector,
    right: Vector,
    aperture: f64,
}

impl Camera {
    fn new(position: Vector, target: Vector, angle: f64, aperture: f64) -> Camera {
        let forward = (target - position).unit();
        let reach = (target - position).length() * (angle / 2.0).to_radians().tan();
        let right = forward.cross(Y_AXIS).unit() * reach;
        Camera { position, target, up: right.cross(forward), right, aperture }
    }

    fn ray(&self, x: f64, y: f64, random: &mut Generator) -> Ray {
        let mut origin = self.position;
        if self.aperture > 0.0 {
            let radius = self.aperture / 2.0 * random.next_f64().sqrt();
            origin = origin + around((self.target - self.position).unit(), random) * radius;
        }
        Ray { origin, direction: (self.target + self.right * x + self.up * y - origin).unit() }
    }
}

struct Scene {
    camera: Camera,
    horizon: Vector,
    zenith: Vector,
    objects: Vec<(Shape, Material)>,
}

impl Scene {
    fn is_lamp(&self, index: usize) -> bool {
        let (shape, material) = &self.objects[index];
        matches!(material, Material::Light { .. }) && shape.bounds().is_some()
    }
}

struct Tracer {
    scene: Scene,
    root: Node,
    entries: Vec<Entry>,
    endless: Vec<Entry>,
    lamps: Vec<usize>,
}

impl Tracer {
    fn new(scene: Scene) -> Tracer {
        let (mut entries, mut endless) = (Vec::new(), Vec::new());
        for (index, &(shape, _)) in scene.objects.iter().enumerate() {
            match shape.bounds() {
                Some(bounds) => entries.push(Entry { index, shape, bounds }),
                None => endless.push(Entry { index, shape, bounds: EMPTY }),
            }
        }
        let lamps = (0..scene.objects.len()).filter(|&index| scene.is_lamp(index)).collect();
        Tracer { scene, root: divide(&mut entries, 0), entries, endless, lamps }
    }

    fn nearest(&self, ray: &Ray) -> Option<Hit> {
        let mut best = Hit { index: 0, distance: f64::INFINITY };
        try_each(&self.endless, ray, &mut best);
        let Vector { x, y, z } = ray.direction;
        self.search(&self.root, ray, vector(1.0 / x, 1.0 / y, 1.0 / z), &mut best);
        best.distance.is_finite().then_some(best)
    }

    fn search(&self, node: &Node, ray: &Ray, inverse: Vector, best: &mut Hit) {
        match node {
            Node::Leaf { bounds, run } => {
                if bounds.is_met(ray.origin, inverse, best.distance) {
                    try_each(&self.entries[run.clone()], ray, best);
                }
            }
            Node::Branch { bounds, axis, lower, upper } => {
                if bounds.is_met(ray.origin, inverse, best.distance) {
                    let rises = ray.direction.along(*axis) > 0.0;
                    let (near, far) = if rises { (lower, upper) } else { (upper, lower) };
                    self.search(near, ray, inverse, best);
                    self.search(far, ray, inverse, best);
                }
            }
        }
    }

    fn pixel(&self, column: usize, row: usize) -> Vector {
        let (width, height) = (WIDTH as f64, HEIGHT as f64);
        let mut random = Generator::seeded((row * WIDTH + column) as u64);
        let mut sum = all(0.0);
        for _ in 0..SAMPLES {
            let x = 2.0 * (column as f64 + random.next_f64()) - width;
            let y = height - 2.0 * (row as f64 + random.next_f64());
            let ray = self.scene.camera.ray(x / height, y / height, &mut random);
            sum = sum + self.light_along(ray, &mut random);
        }
        sum / SAMPLES as f64
    }

    fn light_along(&self, mut ray: Ray, random: &mut Generator) -> Vector {
        let (mut light, mut share, mut has_aimed) = (all(0.0), all(1.0), false);
        for bounce in 0..=BOUNCES {
            let Some(hit) = self.nearest(&ray) else {
                let Scene { horizon, zenith, .. } = self.scene;
                return light + share * (horizon + (zenith - horizon) * ray.direction.y.max(0.0));
            };
            let (point, (shape, material)) = (ray.at(hit.distance), &self.scene.objects[hit.index]);
            share = share * material.color_at(point);
            if let Material::Light { .. } = material {
                let is_counted = has_aimed && self.scene.is_lamp(hit.index);
                return if is_counted { light } else { light + share };
            }
            if bounce == BOUNCES {
                break;
            }
            let outward = shape.normal_at(point);
            has_aimed = matches!(material, Material::Diffuse { .. });
            if has_aimed {
                let normal = facing(outward, ray.direction);
                light = light + share * self.lamplight(point, normal, random).unwrap_or(all(0.0));
            }
            let Some(direction) = material.scatter(ray.direction, outward, random) else { break };
            ray = Ray { origin: point, direction };
        }
        light
    }

    fn lamplight(&self, origin: Vector, normal: Vector, random: &mut Generator) -> Option<Vector> {
        let lamp = self.lamps[random.below(self.lamps.len() as u64) as usize];
        let (shape, material) = &self.scene.objects[lamp];
        let (direction, solid_angle) = shape.toward(origin, random)?;
        let cosine = direction.dot(normal);
        if cosine <= 0.0 || self.nearest(&Ray { origin, direction })?.index != lamp {
            return None;
        }
        Some(material.color_at(origin) * (solid_angle * cosine / PI * self.lamps.len() as f64))
    }
}

fn still_life() -> Scene {
    let checked = |color, check_color| Material::Diffuse { color, check_color, check_size: 1.0 };
    let plain = |color| checked(color, color);
    let metal = |color, roughness| Material::Metal { color, roughness };
    let ball = |x, y, z, radius| Shape::Sphere { center: vector(x, y, z), radius };
    let floor = checked(vector(0.75, 0.73, 0.68), vector(0.2, 0.22, 0.25));
    let mut objects = vec![
        (Shape::Plane { point: all(0.0), normal: Y_AXIS }, floor),
        (ball(-7.0, 10.0, 5.0, 4.0), Material::Light { color: vector(7.0, 6.2, 5.0) }),
        (ball(0.0, 1.0, 0.4, 1.0), Material::Glass { color: all(1.0), index: 1.5 }),
        (ball(2.3, 1.1, -1.2, 1.1), metal(vector(0.9, 0.9, 0.92), 0.0)),
        (ball(1.7, 0.4, 1.9, 0.4), plain(vector(0.75, 0.15, 0.1))),
        (ball(-1.7, 0.45, 1.8, 0.45), metal(vector(0.95, 0.7, 0.3), 0.2)),
        (ball(2.8, 0.18, 1.2, 0.18), Material::Light { color: vector(4.0, 1.6, 0.3) }),
    ];
    let base = [(-3.7, -0.6), (-2.0, 0.2), (-1.2, -1.5), (-2.9, -2.3)];
    let base = base.map(|(x, z)| vector(x, 0.0, z));
    for (at, &corner) in base.iter().enumerate() {
        let (first, second) = (base[(at + 1) % 4] - corner, vector(-2.45, 2.2, -1.05) - corner);
        objects.push((Shape::Triangle { corner, first, second }, plain(vector(0.1, 0.5, 0.35))));
    }
    let camera = Camera::new(vector(0.0, 2.4, 9.0), vector(0.0, 0.85, 0.0), 28.0, 0.08);
    Scene { camera, horizon: vector(0.55, 0.55, 0.6), zenith: vector(0.15, 0.25, 0.55), objects }
}

fn to_srgb(linear: f64) -> u8 {
    let level = linear.max(0.0).min(1.0);
    let curved =
        if level <= 0.0031308 { 12.92 * level } else { 1.055 * level.powf(1.0 / 2.4) - 0.055 };
    (curved * 255.0).round() as u8
}

fn main() -> std::io::Result<()> {
    let tracer = Tracer::new(still_life());
    let mut file = format!("P6\n{WIDTH} {HEIGHT}\n255\n").into_bytes();
    for row in 0..HEIGHT {
        for column in 0..WIDTH {
            let Vector { x, y, z } = tracer.pixel(column, row);
            file.extend([x, y, z].map(to_srgb));
        }
    }
    std::fs::write(std::env::args().skip(1).next_back().expect("an image"), file)
}
