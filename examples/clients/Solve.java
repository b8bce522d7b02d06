// Solves a model file in one call, and prints the ended job as JSON: java Solve.java URL FILE
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;

public class Solve {
  public static void main(String[] arguments) throws Exception {
    var request = HttpRequest.newBuilder(URI.create(arguments[0] + "/v1/solve?time_limit=60"))
        .POST(HttpRequest.BodyPublishers.ofFile(Path.of(arguments[1])))
        .build();
    var response = HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
    if (response.statusCode() != 200) throw new IllegalStateException(response.body());
    System.out.print(response.body());
  }
}
