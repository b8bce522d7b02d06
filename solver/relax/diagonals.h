// Simplicial branching (Linderoth, 2005). A diagonal d = a x + b y of the rectangle of a product x y gets a column. A
// split of its range leaves two triangles, on which the product's envelope is tighter than McCormick's. OBBT narrows it
// like any other, and so finds the shape of the relaxation's shadow in the plane (Mueller, Serrano and Gleixner, 2020).
#pragma once

#include "solver/relax/formulation.h"

namespace minlp {

/// x * y in the arguments x, y and d, where d = a x + b y for exact a > 0 and b. Its estimators are from above if b is
/// positive, and otherwise from below.
std::unique_ptr<Shape> MakeTriangular(double a, double b);

/// Gives each enforced side of a product of two bounded continuous columns a diagonal. Returns how many.
int AddDiagonals(Formulation& formulation);

}  // namespace minlp
