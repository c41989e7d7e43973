// Hemker's domain, (-3, 9) x (-3, 3) less the unit disc, graded toward the layers.
//
//   gmsh -2 hemker.geo                      quadrilaterals: this is hemker.msh
//   gmsh -2 hemker.geo -setnumber kind 0    triangles
//   gmsh -2 hemker.geo -setnumber kind 2    both mixed
DefineConstant[ kind = 1, fine = 0.025, coarse = 0.6 ];

Point(1) = {-3, -3, 0};
Point(2) = {9, -3, 0};
Point(3) = {9, 3, 0};
Point(4) = {-3, 3, 0};
Point(5) = {0, 0, 0};
Point(6) = {1, 0, 0};
Point(7) = {0, 1, 0};
Point(8) = {-1, 0, 0};
Point(9) = {0, -1, 0};
For i In {0:3}
  Line(1 + i) = {1 + i, 1 + (i + 1) % 4};
  Circle(5 + i) = {6 + i, 5, 6 + (i + 1) % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};

Physical Curve("walls") = {1, 3};
Physical Curve("outlet") = {2};
Physical Curve("inlet") = {4};
Physical Curve("cylinder") = {5:8};
Physical Surface("fluid") = {1};

// The distance to the layers: the cylinder's front half, and the lines y = ±1 behind it.
distance = "Fabs(Sqrt(Min(x, 0)^2 + y^2) - 1)";
// The layers widen downstream, and so do the cells past x = 4.
Field[1] = MathEval;
Field[1].F = Sprintf(StrCat("Min(%g, %g * Max(1, x / 4) + 0.4 * Max(0, ", distance, " - 0.04))"),
                     coarse, fine);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MinimumCirclePoints = 48;

If (kind > 0)
  Recombine Surface{1};
EndIf
If (kind == 2)
  Mesh.Algorithm = 5;
  Mesh.RecombinationAlgorithm = 0;
EndIf
