/* A production assessment through the C interface. Link with -lshoal. */

#include <stdio.h>

#include <shoal/shoal.h>

int main(void) {
  shoal_request* request = shoal_request_new("production");
  shoal_set(request, "file", "examples/data/skates.csv");
  shoal_set(request, "initial", "free");
  shoal_document* document = shoal_run(request, NULL, NULL);
  const int status = shoal_status(document);
  if (document) fputs(shoal_text(document, "summary"), status == 0 ? stdout : stderr);
  shoal_document_free(document);
  shoal_request_free(request);
  return status;
}
