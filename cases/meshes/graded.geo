// A periodic square whose cells shrink 32 times towards the point (1, 1).
// gmsh -2 -format msh22 graded.geo && gzip -9n graded.msh
Point(1) = {-10, -10, 0};
Point(2) = {10, -10, 0};
Point(3) = {10, 10, 0};
Point(4) = {-10, 10, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Transfinite Curve{1:4} = 33;
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Field[1] = MathEval;
Field[1].F = "Min(0.625, Max(0.625 / 32, 0.3 * Sqrt((x - 1)^2 + (y - 1)^2)))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.Smoothing = 5;

Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Surface("fluid") = {1};
