// The source of cylinder-ring.msh: gmsh -2 -format msh22 cylinder-ring.geo
// Sixteen sectors and nine layers between a cylinder of diameter 1 and a circle of radius 20.
Point(9) = {0, 0, 0};
For i In {1:4}
  x = Round(Cos((i - 1) * Pi / 2));
  y = Round(Sin((i - 1) * Pi / 2));
  Point(i) = {0.5 * x, 0.5 * y, 0};
  Point(i + 4) = {20 * x, 20 * y, 0};
  Line(i + 8) = {i, i + 4};
EndFor
For i In {1:4}
  next = i % 4 + 1;
  Circle(i) = {i, 9, next};
  Circle(i + 4) = {i + 4, 9, next + 4};
  Curve Loop(i) = {i + 8, i + 4, -(next + 8), -i};
  Plane Surface(i) = {i};
EndFor
Transfinite Curve{1:8} = 5;
Transfinite Curve{9:12} = 10 Using Progression 1.5;
Transfinite Surface{1, 3} Left;
Transfinite Surface{2, 4} Right;
Physical Curve("cylinder") = {1:4};
Physical Curve("far") = {5:8};
Physical Surface("fluid") = {1:4};
