// Solves a model in this process, changes it, and solves it again on a server: example HOST:PORT

#include <cstdio>

#include "client/cpp/client.h"
#include "client/cpp/modeling.h"
#include "solver/io/model_proto.h"
#include "solver/methods/solve.h"

int main(int argc, char** argv) {
  minlp::ModelBuilder m;
  const minlp::Var x = m.Continuous("x", 0, 4);
  const minlp::Var n = m.Integer("n", 0, 5);
  const int limit = m.Add(Exp(x) + Pow(n, 2) <= 6);
  m.Maximize(x + n);

  const minlp::Result here = minlp::Solve(m.model());
  std::printf("here: %.3f at n = %g\n", here.objective.value(), m.Value(n, here));
  if (argc < 2) return 0;

  m.constraint(limit).upper = 20;
  m.StartFrom(here);
  minlp::v1::SubmitJobRequest request;
  *request.mutable_model() = minlp::ToProto(m.model());
  std::printf("on the server: %.3f\n", minlp::Client({.address = argv[1]}).Solve(request).objective());
}
