#include "server/base/address.h"

#include <gtest/gtest.h>

namespace minlp::server {
namespace {

TEST(Address, ReadsWhatItWrites) {
  for (const std::string text : {"127.0.0.1:80", "[::1]:0", "example.org:65535"}) {
    EXPECT_EQ(Address::Parse(text).ToString(), text);
  }
}

TEST(Address, RefusesTheRest) {
  for (const char* text : {"", "80", ":80", "host:", "host:-1", "host:65536", "host:8x", "http://host:80", "[::1]"}) {
    EXPECT_THROW(Address::Parse(text), std::invalid_argument) << text;
  }
}

TEST(Address, OnlyLoopbackIsLoopback) {
  for (const char* host : {"localhost", "127.0.0.1", "127.9.9.9", "::1"}) EXPECT_TRUE(IsLoopback(host)) << host;
  for (const char* host : {"0.0.0.0", "::", "127.0.0.1.example", "localhost.example", ""}) {
    EXPECT_FALSE(IsLoopback(host)) << host;
  }
}

}  // namespace
}  // namespace minlp::server
