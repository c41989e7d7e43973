// The unit cube with cells of size about 1/n. Its sides are named as a box's, and its halves below
// and above z = 0.5 are regions. Of the kinds 0 and 2, opposite sides can be periodic.
//
//     gmsh -3 unit-cube.geo -setnumber n 8 -setnumber kind 3
//
// kind 0: tetrahedra
//      1: hexahedra, four from each tetrahedron, so they meet in every orientation
//      2: prisms
//      3: prisms and hexahedra below, and pyramids and tetrahedra above
DefineConstant[n = 8, kind = 0];
h = (kind == 1 ? 2 : 1) / n;

Point(1) = {0, 0, 0, h}; Point(2) = {1, 0, 0, h}; Point(3) = {1, 1, 0, h}; Point(4) = {0, 1, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};

layers = Ceil(n / 2);
If (kind == 3)
  Recombine Surface{1};
  Mesh.RecombinationAlgorithm = 0;
EndIf
If (kind >= 2)
  lower[] = Extrude{0, 0, 0.5}{Surface{1}; Layers{layers}; Recombine;};
Else
  lower[] = Extrude{0, 0, 0.5}{Surface{1};};
EndIf
If (kind == 2)
  upper[] = Extrude{0, 0, 0.5}{Surface{lower[0]}; Layers{layers}; Recombine;};
Else
  upper[] = Extrude{0, 0, 0.5}{Surface{lower[0]};};
EndIf
If (kind == 0)
  Periodic Surface{upper[3]} = {upper[5]} Translate{1, 0, 0};
  Periodic Surface{upper[4]} = {upper[2]} Translate{0, 1, 0};
  Periodic Surface{lower[3]} = {lower[5]} Translate{1, 0, 0};
  Periodic Surface{lower[4]} = {lower[2]} Translate{0, 1, 0};
  Periodic Surface{upper[0]} = {1} Translate{0, 0, 1};
EndIf
If (kind == 1)
  Mesh.SubdivisionAlgorithm = 2;
EndIf

Physical Surface("left", 1) = {lower[5], upper[5]};
Physical Surface("right", 2) = {lower[3], upper[3]};
Physical Surface("bottom", 3) = {lower[2], upper[2]};
Physical Surface("top", 4) = {lower[4], upper[4]};
Physical Surface("front", 5) = {1};
Physical Surface("back", 6) = {upper[0]};
Physical Surface("middle", 7) = {lower[0]};
Physical Volume("lower", 1) = {lower[1]};
Physical Volume("upper", 2) = {upper[1]};
