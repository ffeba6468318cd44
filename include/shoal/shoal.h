/* The C interface: keys and tables go in, and a document comes out. Link with -lshoal. docs/keys.md lists the
 * keys. All text is UTF-8. No exception leaves a function, and separate requests may run on separate threads.
 */
#ifndef SHOAL_SHOAL_H
#define SHOAL_SHOAL_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C */
#include <stddef.h>

#ifdef __GNUC__
#define SHOAL_C_API __attribute__((visibility("default")))
#else
#define SHOAL_C_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct shoal_request shoal_request;
typedef struct shoal_document shoal_document;

/* Gets the stage, such as "sampling", and the share of it that is done. Return 0 to cancel. It may be called
 * from any thread, but never from two at once. */
typedef int (*shoal_progress)(const char* stage, double done, void* context);

SHOAL_C_API const char* shoal_version(void);
/* JSON: the name, help and keys of each command. */
SHOAL_C_API const char* shoal_commands(void);

/* A fault of a request, such as an unknown command, a null argument or a want of memory, shows in its
 * document. So these need no checks. Each copies what it is given. */
SHOAL_C_API shoal_request* shoal_request_new(const char* command);
/* Lists are separated by commas. The value of a table's key is the path of a file. */
SHOAL_C_API void shoal_set(shoal_request* request, const char* key, const char* value);
/* Gives the content of a table in place of a path. */
SHOAL_C_API void shoal_set_table(shoal_request* request, const char* key, const char* bytes, size_t size);
SHOAL_C_API void shoal_request_free(shoal_request* request);

/* `progress` may be null. The document is null only if memory ran out, and the functions below take that too.
 */
SHOAL_C_API shoal_document* shoal_run(const shoal_request* request, shoal_progress progress, void* context);
/* 0 a result to act on; 2 bad input; 3 no trustworthy result; 130 canceled; 1 a fault of the library. */
SHOAL_C_API int shoal_status(const shoal_document* document);
/* "summary", which after a failure is its message; or a file: "result.json", "report.html", "draws.csv" or
 * "index.csv". Null if the document has no such part. The text lives as long as the document. */
SHOAL_C_API const char* shoal_text(shoal_document* document, const char* part);
SHOAL_C_API void shoal_document_free(shoal_document* document);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
