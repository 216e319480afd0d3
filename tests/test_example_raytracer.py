"""examples/raytracer, held to pixels that geometry and optics predict."""

import json
import math
import os
import random
import struct
import unittest
import zlib

from examples_support import Example
from support import compiler

BLACK, RED, GREEN, WHITE = [0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 1]
# It looks down the z axis, and sees from -1 to 1 of the plane z = 0.
FRONT = {"from": [0, 0, 1], "at": [0, 0, 0], "angle": 90}
NARROW = FRONT | {"angle": 0.01}


def sphere(center, radius, material):
    return {"type": "sphere", "center": center, "radius": radius, "material": material}


def plane(point, normal, material):
    return {"type": "plane", "point": point, "normal": normal, "material": material}


def triangle(corners, material):
    return {"type": "triangle", "corners": corners, "material": material}


def light(color):
    return {"type": "light", "color": color}


def scene(objects, camera=FRONT, sky=BLACK, **materials):
    return {"camera": camera, "sky": {"horizon": sky, "zenith": sky}, "objects": objects,
            "materials": {"red": light(RED), "green": light(GREEN)} | materials}


def linear(level):
    value = level / 255
    return value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4


class Raytracer(unittest.TestCase):
    # One method, since the runner gives each its own process, and so its own build.
    def test_draws_what_is_predicted(self):
        self.example = Example(self, "raytracer")
        self.sample = self.example.project / "scenes/still_life.json"
        for part in (self.outlines, self.mosaic, self.diffuse, self.mirror, self.glass, self.lens,
                     self.formats, self.modes, self.bad_scenes, self.bad_usage):
            with self.subTest(part.__name__):
                part()

    def output(self, *arguments, name="out.png", program=None):
        done = self.example.run(*(program or [self.example.program]), *arguments, name)
        self.assertEqual((done.returncode, done.stdout, done.stderr), (0, b"", b""))
        return (self.example.folder / name).read_bytes()

    def decode(self, png):
        """The width, the height and the levels, with every checksum checked."""
        self.assertEqual(png[:8], b"\x89PNG\r\n\x1a\n")
        chunks, rest = {}, png[8:]
        while rest:
            end = 8 + int.from_bytes(rest[:4], "big")
            self.assertEqual(zlib.crc32(rest[4:end]), int.from_bytes(rest[end:end + 4], "big"))
            chunks[rest[4:8]], rest = rest[8:end], rest[end + 4:]
        self.assertEqual(list(chunks), [b"IHDR", b"IDAT", b"IEND"])
        width, height, *form = struct.unpack(">IIBBBBB", chunks[b"IHDR"])
        self.assertEqual(form, [8, 2, 0, 0, 0])
        rows, stride, levels = zlib.decompress(chunks[b"IDAT"]), width * 3, bytearray()
        self.assertEqual(len(rows), (stride + 1) * height)
        for y in range(height):
            self.assertEqual(rows[y * (stride + 1)], 3, "only the filter Average is decoded here")
            for x in range(stride):
                mean = ((levels[-3] if x >= 3 else 0) + (levels[-stride] if y else 0)) // 2
                levels.append((rows[y * (stride + 1) + 1 + x] + mean) % 256)
        return width, height, bytes(levels)

    def draw(self, document, width=1, height=1, samples=1, *options):
        """Linear colours, by column and row."""
        path = self.example.write("scene.json", json.dumps(document).encode())
        *size, levels = self.decode(
            self.output(path, f"--size={width}x{height}", f"--samples={samples}", *options))
        self.assertEqual(size, [width, height])
        return {(at % width, at // width): [linear(level) for level in levels[at * 3:at * 3 + 3]]
                for at in range(width * height)}

    def near(self, document, expected, *options):
        found = self.draw(document, 1, 1, 40_000, *options)[0, 0]
        for ours, theirs in zip(found, expected):
            self.assertAlmostEqual(ours, theirs, delta=0.002 + theirs * 0.03, msg=(found, expected))

    def outlines(self):
        # From 5 away, a sphere of radius 3 has an outline whose tangent is 3/4. It hides part of
        # a wall that fills the upper left of the view.
        wall = triangle([[0, 0, -9], [0, 99, -9], [-99, 0, -9]], "green")
        pixels = self.draw(scene([wall, sphere([0, 0, -4], 3, "red")]), 60, 40, 4)
        for (x, y), color in pixels.items():
            radius = math.hypot(x + 0.5 - 30, y + 0.5 - 20)
            if abs(radius - 15) > 0.71:
                expected = RED if radius < 15 else GREEN if x < 30 and y < 20 else BLACK
                self.assertEqual(color, expected, (x, y))

    def mosaic(self):
        # Two triangles for each chosen pixel: a deep hierarchy of flat boxes.
        side, chance = 32, random.Random(1)
        chosen = chance.sample([(x, y) for x in range(side) for y in range(side)], 500)
        vertices = [[x / 16 - 1, 1 - y / 16, 0] for y in range(33) for x in range(33)]
        faces = [[y * 33 + x + step for step in steps]
                 for x, y in chosen for steps in ((0, 1, 33), (1, 34, 33))]
        mesh = {"type": "mesh", "vertices": vertices, "faces": faces, "material": "red"}
        pixels = self.draw(scene([mesh], sky=GREEN), side, side, 2)
        self.assertEqual(pixels, {at: RED if at in chosen else GREEN for at in pixels})

    def diffuse(self):
        paint = {"type": "diffuse", "color": [0.8, 0.4, 0.2]}
        wall = plane([0, 0, 0], [0, 0, 2], "paint")
        self.near(scene([wall], NARROW, WHITE, paint=paint), paint["color"])
        self.near(scene([wall], NARROW, WHITE, paint=paint), BLACK, "--bounces=0")

        # A round lamp gives its colour, times the square of the sine of its angular radius, times
        # the cosine to its centre. A triangle across an octant gives a quarter of its colour.
        lamp = sphere([3, 0, 4], 2, "lamp")
        octant = triangle([[-2, 0, 0], [0, 2, 0], [0, 0, 2]], "lamp")
        shade = sphere([1.2, 0, 1.6], 0.9, "soot")
        materials = {"paint": paint, "lamp": light([2, 2, 2]),
                     "soot": {"type": "diffuse", "color": BLACK}}
        for objects, share in (([lamp], 0.128), ([octant], 0.25), ([lamp, octant], 0.378),
                               ([lamp, shade], 0), ([plane([0, 0, 5], [0, 0, 1], "lamp")], 1)):
            self.near(scene([wall, *objects], NARROW, **materials),
                      [min(1, 2 * share * part) for part in paint["color"]])

        checks = paint | {"color": RED, "check_color": GREEN, "check_size": 0.5}
        for (x, y), color in self.draw(scene([wall], FRONT, WHITE, paint=checks), 4, 4).items():
            self.assertEqual(color, RED if (x + y) % 2 else GREEN)

    def mirror(self):
        objects = [plane([0, 0, 0], [1, 0, 1], "metal"), sphere([9, 0, 0], 0.1, "lamp")]
        metal = {"type": "metal", "color": [0.9, 0.5, 0.1]}
        self.near(scene(objects, NARROW, metal=metal, lamp=light(WHITE)), metal["color"])
        rough = metal | {"roughness": 1}
        self.near(scene(objects, NARROW, metal=rough, lamp=light(WHITE)), BLACK)

    def glass(self):
        glass = {"type": "glass", "color": WHITE}
        # Head on, each face reflects 4%, and both together 2 * 0.04 / 1.04.
        objects = [sphere([0, 0, -1], 1, "glass"), plane([0, 0, -5], [0, 0, 1], "red")]
        self.near(scene(objects, NARROW, GREEN, glass=glass), [0.96 / 1.04, 0.08 / 1.04, 0])
        # A ray that enters at a sine of 0.6 goes on at one of 0.4, and 4.4% of it is reflected.
        turn = math.asin(0.6) - math.asin(0.4)
        target = sphere([-9 * math.sin(turn), 0, -9 * math.cos(turn)], 0.05, "red")
        objects = [plane([0, 0, 0], [0.6, 0, 0.8], "glass"), target]
        self.near(scene(objects, NARROW, glass=glass), [0.956, 0, 0])

    def lens(self):
        # Halfway to the focus, the beam of a lens 0.04 wide has a radius of 0.01.
        speck = sphere([0, 0, 0.5], 0.005, "red")
        self.near(scene([speck], NARROW), RED)
        self.near(scene([speck], NARROW | {"aperture": 0.04}), [0.25, 0, 0])

    def formats(self):
        options = (self.sample, "-s96x54", "-n4")
        png, ppm = self.output(*options), self.output(*options, name="out.ppm")
        self.assertEqual(ppm, b"P6\n96 54\n255\n" + self.decode(png)[2])
        self.assertLess(len(png), len(ppm))
        self.assertNotEqual(self.output(*options, "--seed=1"), png)

    def modes(self):
        options = (self.sample, "-s12x7", "-n2")
        release = self.output(*options)
        self.assertGreater(len(set(self.decode(release)[2])), 50)
        one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0))), self.example.program]
        self.assertEqual(self.output(*options, name="one.png", program=one_core), release)
        for mode in ([], ["--interpret"]):
            program = [compiler(), "run", self.example.project, *mode, "--"]
            self.assertEqual(self.output(*options, name="other.png", program=program), release)

    def refused(self, status, message, *arguments):
        def files():
            return {path: path.is_file() and path.read_bytes()
                    for path in self.example.folder.rglob("*")}

        self.example.write("old.png", b"old")
        before = files()
        done = self.example.run(self.example.program, *arguments)
        self.assertEqual((done.returncode, done.stdout), (status, b""), done.stderr)
        self.assertIn("raytracer: " + message, done.stderr.decode())
        self.assertEqual(files(), before)

    def bad_scenes(self):
        ball = sphere(BLACK, 1, "red")
        mesh = {"type": "mesh", "vertices": [RED, GREEN, WHITE], "material": "red"}
        for document, message in (
            ([], "the scene: expected an object, found an array of 0"),
            ({}, 'the scene: "camera" is missing'),
            (scene({}), "objects: expected an array, found an object"),
            (scene([ball, ball, ball | {"radius": -1}]),
             "objects[2].radius: expected a number from 0.0001 to 1000000, found -1"),
            (scene([ball | {"center": [0, 10**400, 0]}]), "objects[0].center[1]: expected a num"),
            (scene([ball | {"center": [0, 0]}]), "objects[0].center: expected an array of 3"),
            (scene([ball | {"raduis": 1}]), 'objects[0]: unknown key "raduis"'),
            (scene([ball | {"type": "cube"}]), "objects[0].type: expected sphere, plane"),
            (scene([ball | {"material": "tin"}]), 'objects[0].material: no material is named "tin'),
            (scene([plane(RED, BLACK, "red")]), "objects[0].normal: a direction cannot be zero"),
            (scene([triangle([RED, RED, GREEN], "red")]), "objects[0].corners: these lie on one"),
            (scene([mesh | {"faces": [[0, 1, 3]]}]), "objects[0].faces[0][2]: expected the index"),
            (scene([], tin={"type": "metal", "color": [0, 0, 2]}), "materials.tin.color[2]: "),
            (scene([], FRONT | {"at": [0, 0, 1]}), 'camera: "from" and "at" are the same point'),
            (scene([], FRONT | {"up": [0, 0, 3]}), 'camera: "up" is along the line of sight'),
        ):
            path = self.example.write("bad.json", json.dumps(document).encode())
            self.refused(1, "bad.json: " + message, path, "old.png")
        self.refused(1, "bad.json:2:4: ", self.example.write("bad.json", b'{\n"a"}'), "old.png")

    def bad_usage(self):
        (self.example.folder / "folder.png").mkdir()
        self.refused(2, "missing a scene")
        self.refused(2, "missing an image name that ends in .png or .ppm", self.sample, "a.gif")
        self.refused(2, "none.json: no such file", "none.json", "old.png")
        # This would draw for hours if the folder were tried only afterwards.
        self.refused(2, "none/a.png: no such file", self.sample, "none/a.png", "-n1000000")
        self.refused(2, "folder.png: ", self.sample, "folder.png", "-s1x1")
        for option in ("-s0x1", "-s1x16385", "-s8", "-n0", "-b1001", "--seed=-1"):
            self.refused(2, "invalid value", self.sample, "old.png", option)
