// A pipe of diameter 1 along x, whose wall is insulated before x = 0 and hot from there to x = 3.
//
//     gmsh -3 pipe.geo -setnumber h 0.15 -setnumber kind 2
//
// kind 0: tetrahedra
//      1: hexahedra
//      2: prisms
//      3: prisms and hexahedra
DefineConstant[h = 0.1, kind = 0];

Point(1) = {-0.5, 0, 0, h};
For k In {0:3}
  Point(2 + k) = {-0.5, Cos(k * Pi / 2) / 2, Sin(k * Pi / 2) / 2, h};
EndFor
For k In {0:3}
  Circle(1 + k) = {2 + k, 1, 2 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
If (kind % 2 == 1)
  Recombine Surface{1};
  Mesh.RecombinationAlgorithm = (kind == 1);
EndIf

If (kind == 0)
  cold[] = Extrude{0.5, 0, 0}{Surface{1};};
  hot[] = Extrude{3, 0, 0}{Surface{cold[0]};};
Else
  cold[] = Extrude{0.5, 0, 0}{Surface{1}; Layers{Ceil(0.25 / h)}; Recombine;};
  hot[] = Extrude{3, 0, 0}{Surface{cold[0]}; Layers{Ceil(1.5 / h)}; Recombine;};
EndIf

Physical Surface("inlet") = {1};
Physical Surface("outlet") = {hot[0]};
Physical Surface("cold") = {cold[{2:5}]};
Physical Surface("hot") = {hot[{2:5}]};
Physical Volume("fluid") = {cold[1], hot[1]};
