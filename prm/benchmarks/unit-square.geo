// An unstructured mesh of the unit square with size 1/n, for the paper's Examples 0 and 2.
// kind is 0 for triangles, 1 for quadrilaterals and 2 for both mixed:
//
//   gmsh -2 unit-square.geo -setnumber n 32 -setnumber kind 2
DefineConstant[ kind = 0, n = 16 ];

SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Mesh.MeshSizeMin = 1 / n;
Mesh.MeshSizeMax = 1 / n;

If (kind > 0)
  Recombine Surface{1};
EndIf
If (kind == 2)
  Mesh.Algorithm = 5;
  Mesh.RecombinationAlgorithm = 0;
EndIf
