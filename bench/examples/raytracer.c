// The twin of examples/raytracer, with the same hierarchy, sampling and arithmetic. It has
// scenes/still_life.json and the benchmark's settings built in, and writes the PPM file that its
// last argument names.
#include <err.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

// Neither Cursive nor Rust fuses a multiply with an add, and the images must agree.
#pragma STDC FP_CONTRACT OFF

enum { WIDTH = 160, HEIGHT = 90, SAMPLES = 48, BOUNCES = 12, MOST_SHAPES = 16 };

typedef struct {
    uint64_t state[4];
} Generator;

typedef struct {
    double x, y, z;
} Vector;

typedef struct {
    Vector origin, direction;
} Ray;

typedef struct {
    Vector low, high;
} Bounds;

typedef struct {
    enum { SPHERE, PLANE, TRIANGLE } kind;
    Vector point; // The centre, a point of the plane, or a corner.
    union {
        double radius;
        Vector normal;
        struct {
            Vector first, second;
        };
    };
} Shape;

typedef struct {
    enum { DIFFUSE, METAL, GLASS, LIGHT } kind;
    Vector color, check_color;
    double check_size, roughness, index;
} Material;

typedef struct {
    size_t index;
    double distance;
} Hit;

typedef struct {
    size_t index;
    Shape shape;
    Bounds bounds;
} Entry;

// A leaf has no `lower`.
typedef struct Node {
    Bounds bounds;
    const struct Node *lower, *upper;
    const Entry *entries;
    int axis, count;
} Node;

typedef struct {
    Vector position, target, up, right;
    double aperture;
} Camera;

typedef struct {
    Camera camera;
    Vector horizon, zenith;
    Shape shapes[MOST_SHAPES];
    Material materials[MOST_SHAPES];
    Entry entries[MOST_SHAPES], endless[MOST_SHAPES];
    size_t lamps[MOST_SHAPES];
    int shape_count, entry_count, endless_count, lamp_count;
    const Node *root;
} Scene;

static const Vector BLACK = {0, 0, 0}, X_AXIS = {1, 0, 0}, Y_AXIS = {0, 1, 0};
static const Bounds EMPTY = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static Generator seeded(uint64_t step) {
    Generator random;
    for (int at = 0; at < 4; at++) {
        step += 0x9E3779B97F4A7C15;
        uint64_t word = (step ^ step >> 30) * 0xBF58476D1CE4E5B9;
        word = (word ^ word >> 27) * 0x94D049BB133111EB;
        random.state[at] = word ^ word >> 31;
    }
    return random;
}

static uint64_t next_word(Generator *random) {
    uint64_t a = random->state[0], b = random->state[1];
    uint64_t c = random->state[2] ^ a, d = random->state[3] ^ b;
    *random = (Generator){{a ^ d, b ^ c, c ^ b << 17, d << 45 | d >> 19}};
    return (b * 5 << 7 | b * 5 >> 57) * 9;
}

static double next_fraction(Generator *random) {
    return (double)(next_word(random) >> 11) / 9007199254740992.0;
}

static uint64_t next_below(Generator *random, uint64_t count) {
    for (;;) {
        unsigned __int128 product = (unsigned __int128)next_word(random) * count;
        if ((uint64_t)product >= count || (uint64_t)product >= -count % count) return product >> 64;
    }
}

static Vector all(double value) {
    return (Vector){value, value, value};
}

static Vector add(Vector a, Vector b) {
    return (Vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

static Vector subtract(Vector a, Vector b) {
    return (Vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static Vector times(Vector a, Vector b) {
    return (Vector){a.x * b.x, a.y * b.y, a.z * b.z};
}

static Vector scale(Vector a, double by) {
    return times(a, all(by));
}

static Vector divide(Vector a, double by) {
    return (Vector){a.x / by, a.y / by, a.z / by};
}

static Vector least(Vector a, Vector b) {
    return (Vector){fmin(a.x, b.x), fmin(a.y, b.y), fmin(a.z, b.z)};
}

static Vector most(Vector a, Vector b) {
    return (Vector){fmax(a.x, b.x), fmax(a.y, b.y), fmax(a.z, b.z)};
}

static double along(Vector a, int axis) {
    return (double[]){a.x, a.y, a.z}[axis];
}

static double dot(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static Vector cross(Vector a, Vector b) {
    return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static double length(Vector a) {
    return sqrt(dot(a, a));
}

static Vector unit(Vector a) {
    return divide(a, length(a));
}

static Vector point_at(const Ray *ray, double distance) {
    return add(ray->origin, scale(ray->direction, distance));
}

static Vector around(Vector axis, Generator *random) {
    Vector first = unit(cross(axis, fabs(axis.x) < 0.9 ? X_AXIS : Y_AXIS));
    double angle = next_fraction(random) * (2 * M_PI);
    return add(scale(first, cos(angle)), scale(cross(axis, first), sin(angle)));
}

static Vector within_cone(Vector axis, double least_cosine, Generator *random) {
    double cosine = 1 - next_fraction(random) * (1 - least_cosine);
    return add(scale(axis, cosine), scale(around(axis, random), sqrt(1 - cosine * cosine)));
}

static Bounds join(Bounds a, Bounds b) {
    return (Bounds){least(a.low, b.low), most(a.high, b.high)};
}

static Bounds with_point(Bounds bounds, Vector point) {
    return join(bounds, (Bounds){subtract(point, all(1e-7)), add(point, all(1e-7))});
}

static Vector center_of(Bounds bounds) {
    return divide(add(bounds.low, bounds.high), 2);
}

static bool is_met(const Bounds *bounds, Vector origin, Vector inverse, double limit) {
    Vector a = times(subtract(bounds->low, origin), inverse);
    Vector b = times(subtract(bounds->high, origin), inverse);
    Vector enter = least(a, b), leave = most(a, b);
    double last_entry = fmax(fmax(fmax(enter.x, enter.y), enter.z), 0);
    return last_entry <= fmin(fmin(fmin(leave.x, leave.y), leave.z), limit);
}

static double ahead(double distance) {
    return distance > 1e-6 ? distance : INFINITY;
}

static double distance_to(const Shape *shape, const Ray *ray) {
    if (shape->kind == SPHERE) {
        double middle = dot(subtract(shape->point, ray->origin), ray->direction);
        Vector gap = subtract(shape->point, point_at(ray, middle));
        double square = shape->radius * shape->radius - dot(gap, gap);
        if (square < 0) return INFINITY;
        double half_chord = sqrt(square);
        return fmin(ahead(middle - half_chord), ahead(middle + half_chord));
    }
    if (shape->kind == PLANE) {
        double height = dot(subtract(shape->point, ray->origin), shape->normal);
        return ahead(height / dot(ray->direction, shape->normal));
    }
    Vector offset = subtract(ray->origin, shape->point);
    Vector across = cross(ray->direction, shape->second), upward = cross(offset, shape->first);
    double factor = 1 / dot(shape->first, across);
    double u = dot(offset, across) * factor, v = dot(ray->direction, upward) * factor;
    return u >= 0 && v >= 0 && u + v <= 1 ? ahead(dot(shape->second, upward) * factor) : INFINITY;
}

static Vector normal_at(const Shape *shape, Vector point) {
    if (shape->kind == SPHERE) return unit(subtract(point, shape->point));
    return shape->kind == PLANE ? shape->normal : unit(cross(shape->first, shape->second));
}

static Bounds bounds_of(const Shape *shape) {
    if (shape->kind == SPHERE) {
        Bounds lowest = with_point(EMPTY, subtract(shape->point, all(shape->radius)));
        return with_point(lowest, add(shape->point, all(shape->radius)));
    }
    Bounds edge = with_point(with_point(EMPTY, shape->point), add(shape->point, shape->first));
    return with_point(edge, add(shape->point, shape->second));
}

static Vector color_at(const Material *material, Vector point) {
    if (material->kind != DIFFUSE) return material->color;
    Vector cube = add(divide(point, material->check_size), all(1e-4));
    bool is_even = fmod(floor(cube.x) + floor(cube.y) + floor(cube.z), 2) == 0;
    return is_even ? material->color : material->check_color;
}

static Vector facing(Vector outward, Vector incoming) {
    return dot(incoming, outward) < 0 ? outward : scale(outward, -1);
}

static Vector reflect(Vector incoming, Vector normal) {
    return subtract(incoming, scale(normal, 2 * dot(incoming, normal)));
}

static Vector cross_glass(Vector incoming, Vector normal, double ratio, double chance) {
    double before = -dot(incoming, normal);
    double square = 1 - ratio * ratio * (1 - before * before);
    if (square <= 0) return reflect(incoming, normal);
    double after = sqrt(square);
    double across = (ratio * before - after) / (ratio * before + after);
    double parallel = (ratio * after - before) / (ratio * after + before);
    if (chance < (across * across + parallel * parallel) / 2) return reflect(incoming, normal);
    return unit(add(scale(incoming, ratio), scale(normal, ratio * before - after)));
}

// Turns `direction`, and gives false if the ray is absorbed.
static bool scatter(const Material *material, Vector *direction, Vector outward,
                    Generator *random) {
    Vector incoming = *direction, normal = facing(outward, incoming);
    if (material->kind == DIFFUSE) {
        double square = next_fraction(random);
        Vector aside = scale(around(normal, random), sqrt(square));
        *direction = add(scale(normal, sqrt(1 - square)), aside);
    } else if (material->kind == METAL) {
        Vector blur = scale(within_cone(Y_AXIS, -1, random), material->roughness);
        Vector blurred = add(reflect(incoming, normal), blur);
        if (dot(blurred, normal) <= 0) return false;
        *direction = unit(blurred);
    } else {
        double ratio = dot(incoming, outward) < 0 ? 1 / material->index : material->index;
        *direction = cross_glass(incoming, normal, ratio, next_fraction(random));
    }
    return true;
}

static void sort_along(Entry *entries, int count, int axis) {
    for (int sorted = 1; sorted < count; sorted++) {
        Entry entry = entries[sorted];
        double place = along(center_of(entry.bounds), axis);
        int at = sorted;
        for (; at > 0 && along(center_of(entries[at - 1].bounds), axis) > place; at--)
            entries[at] = entries[at - 1];
        entries[at] = entry;
    }
}

static const Node *make_hierarchy(Entry *entries, int count) {
    Node *node = malloc(sizeof *node);
    if (!node) errx(1, "out of memory");
    *node = (Node){.bounds = EMPTY, .entries = entries, .count = count};
    Bounds centers = EMPTY;
    for (int at = 0; at < count; at++) {
        node->bounds = join(node->bounds, entries[at].bounds);
        centers = with_point(centers, center_of(entries[at].bounds));
    }
    if (count <= 2) return node;
    Vector size = subtract(centers.high, centers.low);
    node->axis = size.x > fmax(size.y, size.z) ? 0 : size.y > size.z ? 1 : 2;
    sort_along(entries, count, node->axis);
    node->lower = make_hierarchy(entries, count / 2);
    node->upper = make_hierarchy(entries + count / 2, count - count / 2);
    return node;
}

static void try_each(const Entry *entries, int count, const Ray *ray, Hit *best) {
    for (int at = 0; at < count; at++) {
        double distance = distance_to(&entries[at].shape, ray);
        if (distance < best->distance) *best = (Hit){entries[at].index, distance};
    }
}

static void search(const Node *node, const Ray *ray, const Vector *inverse, Hit *best) {
    if (!is_met(&node->bounds, ray->origin, *inverse, best->distance)) return;
    if (!node->lower) {
        try_each(node->entries, node->count, ray, best);
        return;
    }
    bool rises = along(ray->direction, node->axis) > 0;
    search(rises ? node->lower : node->upper, ray, inverse, best);
    search(rises ? node->upper : node->lower, ray, inverse, best);
}

static bool nearest(const Scene *scene, const Ray *ray, Hit *best) {
    *best = (Hit){0, INFINITY};
    try_each(scene->endless, scene->endless_count, ray, best);
    Vector inverse = {1 / ray->direction.x, 1 / ray->direction.y, 1 / ray->direction.z};
    search(scene->root, ray, &inverse, best);
    return isfinite(best->distance);
}

// The scene's lamps are all spheres.
static Vector lamplight(const Scene *scene, Vector origin, Vector normal, Generator *random) {
    size_t lamp = scene->lamps[next_below(random, scene->lamp_count)];
    Vector offset = subtract(scene->shapes[lamp].point, origin);
    double sine = scene->shapes[lamp].radius / length(offset);
    double least_cosine = sine < 1 ? sqrt(1 - sine * sine) : -1;
    Ray ray = {origin, within_cone(sine < 1 ? unit(offset) : Y_AXIS, least_cosine, random)};
    double solid_angle = 2 * M_PI * (1 - least_cosine), cosine = dot(ray.direction, normal);
    Hit hit;
    if (cosine <= 0 || !nearest(scene, &ray, &hit) || hit.index != lamp) return BLACK;
    double weight = solid_angle * cosine / M_PI * scene->lamp_count;
    return scale(color_at(&scene->materials[lamp], origin), weight);
}

static Vector light_along(const Scene *scene, Ray ray, Generator *random) {
    Vector light = BLACK, share = all(1);
    bool has_aimed = false;
    for (int bounce = 0;; bounce++) {
        Hit hit;
        if (!nearest(scene, &ray, &hit)) {
            Vector rise = scale(subtract(scene->zenith, scene->horizon), fmax(ray.direction.y, 0));
            return add(light, times(share, add(scene->horizon, rise)));
        }
        const Shape *shape = &scene->shapes[hit.index];
        const Material *material = &scene->materials[hit.index];
        Vector point = point_at(&ray, hit.distance);
        share = times(share, color_at(material, point));
        if (material->kind == LIGHT)
            return has_aimed && shape->kind != PLANE ? light : add(light, share);
        if (bounce == BOUNCES) return light;

        Vector outward = normal_at(shape, point);
        has_aimed = material->kind == DIFFUSE;
        if (has_aimed) {
            Vector normal = facing(outward, ray.direction);
            light = add(light, times(share, lamplight(scene, point, normal, random)));
        }
        if (!scatter(material, &ray.direction, outward, random)) return light;
        ray.origin = point;
    }
}

static Ray camera_ray(const Camera *camera, double x, double y, Generator *random) {
    Vector origin = camera->position;
    if (camera->aperture > 0) {
        double radius = camera->aperture / 2 * sqrt(next_fraction(random));
        Vector forward = unit(subtract(camera->target, camera->position));
        origin = add(origin, scale(around(forward, random), radius));
    }
    Vector aim = add(add(camera->target, scale(camera->right, x)), scale(camera->up, y));
    return (Ray){origin, unit(subtract(aim, origin))};
}

static Vector pixel(const Scene *scene, int column, int row) {
    Generator random = seeded(row * WIDTH + column);
    Vector sum = BLACK;
    for (int sample = 0; sample < SAMPLES; sample++) {
        double x = 2 * (column + next_fraction(&random)) - WIDTH;
        double y = HEIGHT - 2 * (row + next_fraction(&random));
        Ray ray = camera_ray(&scene->camera, x / HEIGHT, y / HEIGHT, &random);
        sum = add(sum, light_along(scene, ray, &random));
    }
    return divide(sum, SAMPLES);
}

static Camera make_camera(Vector position, Vector target, double angle, double aperture) {
    Vector forward = unit(subtract(target, position));
    double reach = length(subtract(target, position)) * tan(angle / 2 * (M_PI / 180));
    Vector right = scale(unit(cross(forward, Y_AXIS)), reach);
    return (Camera){position, target, cross(right, forward), right, aperture};
}

static void add_object(Scene *scene, Shape shape, Material material) {
    size_t index = scene->shape_count++;
    scene->shapes[index] = shape;
    scene->materials[index] = material;
    if (shape.kind == PLANE) {
        scene->endless[scene->endless_count++] = (Entry){index, shape, EMPTY};
        return;
    }
    scene->entries[scene->entry_count++] = (Entry){index, shape, bounds_of(&shape)};
    if (material.kind == LIGHT) scene->lamps[scene->lamp_count++] = index;
}

static Shape ball(double x, double y, double z, double radius) {
    return (Shape){SPHERE, {x, y, z}, .radius = radius};
}

static Material plain(Vector color) {
    return (Material){DIFFUSE, color, color, .check_size = 1};
}

static void make_still_life(Scene *scene) {
    scene->camera = make_camera((Vector){0, 2.4, 9}, (Vector){0, 0.85, 0}, 28, 0.08);
    scene->horizon = (Vector){0.55, 0.55, 0.6};
    scene->zenith = (Vector){0.15, 0.25, 0.55};
    Material tiles = {DIFFUSE, {0.75, 0.73, 0.68}, {0.2, 0.22, 0.25}, .check_size = 1};
    Material gold = {METAL, {0.95, 0.7, 0.3}, .roughness = 0.2};
    add_object(scene, (Shape){PLANE, all(0), .normal = Y_AXIS}, tiles);
    add_object(scene, ball(-7, 10, 5, 4), (Material){LIGHT, .color = {7, 6.2, 5}});
    add_object(scene, ball(0, 1, 0.4, 1), (Material){GLASS, all(1), .index = 1.5});
    add_object(scene, ball(2.3, 1.1, -1.2, 1.1), (Material){METAL, .color = {0.9, 0.9, 0.92}});
    add_object(scene, ball(1.7, 0.4, 1.9, 0.4), plain((Vector){0.75, 0.15, 0.1}));
    add_object(scene, ball(-1.7, 0.45, 1.8, 0.45), gold);
    add_object(scene, ball(2.8, 0.18, 1.2, 0.18), (Material){LIGHT, .color = {4, 1.6, 0.3}});
    Vector base[] = {{-3.7, 0, -0.6}, {-2, 0, 0.2}, {-1.2, 0, -1.5}, {-2.9, 0, -2.3}};
    for (int at = 0; at < 4; at++) {
        Shape side = {TRIANGLE, base[at], .first = subtract(base[(at + 1) % 4], base[at])};
        side.second = subtract((Vector){-2.45, 2.2, -1.05}, base[at]);
        add_object(scene, side, plain((Vector){0.1, 0.5, 0.35}));
    }
    scene->root = make_hierarchy(scene->entries, scene->entry_count);
}

static uint8_t to_srgb(double linear) {
    double level = fmin(fmax(linear, 0), 1);
    double curved = level <= 0.0031308 ? 12.92 * level : 1.055 * pow(level, 1 / 2.4) - 0.055;
    return (uint8_t)round(curved * 255);
}

int main(int count, char **arguments) {
    if (count < 2) errx(2, "usage: raytracer IMAGE");
    static Scene scene;
    make_still_life(&scene);
    const char *path = arguments[count - 1];
    FILE *file = fopen(path, "wb");
    if (!file) err(1, "%s", path);
    fprintf(file, "P6\n%d %d\n255\n", WIDTH, HEIGHT);
    for (int row = 0; row < HEIGHT; row++) {
        for (int column = 0; column < WIDTH; column++) {
            Vector color = pixel(&scene, column, row);
            fwrite((uint8_t[]){to_srgb(color.x), to_srgb(color.y), to_srgb(color.z)}, 1, 3, file);
        }
    }
    if (fclose(file) != 0) err(1, "%s", path);
}
