// A fetch callback on libcurl. Copy it into your program, and pass a handle from
// curl_easy_init as its context, which then keeps its connections. Threads cannot share a handle: they
// pass NULL, and call curl_global_init first.
#ifndef CURL_FETCH_H
#define CURL_FETCH_H

#include <curl/curl.h>
#include <rhibe.h>

static size_t curl_fetch_body(char *data, size_t size, size_t count, void *response) {
    return rhibe_response_append((rhibe_response *)response, (uint8_t *)data, size * count)
               ? size * count
               : 0;
}

static size_t curl_fetch_header(char *line, size_t size, size_t count, void *response) {
    rhibe_response_add_header((rhibe_response *)response, (uint8_t *)line, size * count);
    return size * count;
}

static int curl_fetch(void *context, const rhibe_request *request, rhibe_response *response,
                      rhibe_error **error) {
    CURL *curl = context != NULL ? (CURL *)context : curl_easy_init();
    struct curl_slist *headers = NULL;
    const rhibe_buffer *body = rhibe_request_body(request);
    const char *header;
    uint64_t left = rhibe_request_timeout_ms(request);
    long status = 0;

    CURLcode code = curl == NULL ? CURLE_FAILED_INIT : CURLE_OK;
    for (size_t at = 0; !code && (header = rhibe_request_header(request, at)) != NULL; at++) {
        struct curl_slist *longer = curl_slist_append(headers, header);
        if (longer == NULL) code = CURLE_OUT_OF_MEMORY;
        if (longer != NULL) headers = longer;
    }
    if (!code) code = curl_easy_setopt(curl, CURLOPT_URL, rhibe_request_url(request));
    if (!code) {
        curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
        curl_easy_setopt(curl, CURLOPT_USERAGENT, "rhibe");
        curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
        curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, left > 0 && left < 30000 ? (long)left : 30000L);
        curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
        curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, curl_fetch_header);
        curl_easy_setopt(curl, CURLOPT_HEADERDATA, response);
        curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, curl_fetch_body);
        curl_easy_setopt(curl, CURLOPT_WRITEDATA, response);
        if (body != NULL) {
            curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE, (long)rhibe_buffer_len(body));
            curl_easy_setopt(curl, CURLOPT_POSTFIELDS, rhibe_buffer_data(body));
        }
        code = curl_easy_perform(curl);
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    }
    rhibe_response_set_status(response, (int)status);
    if (code) *error = rhibe_error_new(curl_easy_strerror(code));
    if (context != NULL) curl_easy_reset(curl);
    if (context == NULL) curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    return code ? -1 : 0;
}

#endif
