#include "cli/follow.h"

#include <errno.h>
#include <glib-unix.h>
#include <signal.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

#include "base/clock.h"
#include "engine/engine.h"
#include "report/section.h"

#define PROGRESS_INTERVAL_MS 100
/* A key that is held down repeats faster than anyone places labels. */
#define KEY_REPEAT_US (150 * G_TIME_SPAN_MILLISECOND)

typedef struct {
    const TmLaunch *launch;
    TmFollowOptions options;
    TmEngine *engine;
    TmStatus status;
    TmEvent *last_verdict;
    gboolean has_progress; /* standard error is a terminal */
    gboolean has_raw_keys;
    struct termios terminal;
    gint64 last_key_us;
    guint keys_source;
} Follower;

static gchar *
describe_totals(const TmStatus *status)
{
    GString *text = g_string_new(NULL);

    for (TmOutcome outcome = 0; outcome < TM_N_OUTCOMES; outcome++) {
        if (outcome <= TM_OUTCOME_REJECTED || status->totals.of[outcome] > 0)
            g_string_append_printf(text, "%s%" G_GUINT64_FORMAT " %s", outcome > 0 ? ", " : "",
                                   status->totals.of[outcome], tm_outcome_names[outcome]);
    }
    if (status->remaining > 0)
        g_string_append_printf(text, ", %" G_GINT64_FORMAT " to go", status->remaining);
    return g_string_free(text, FALSE);
}

static void
clear_progress(Follower *self)
{
    if (self->has_progress)
        fputs("\r\033[K", stderr);
}

static gboolean
show_progress(gpointer data)
{
    const Follower *self = data;
    const TmStatus *status = &self->status;
    g_autofree gchar *totals = describe_totals(status);
    g_autofree gchar *left = tm_duration_format(tm_status_get_seconds_left(status));

    fprintf(stderr, "\r\033[K%s", totals);
    if (status->state == TM_STATE_RECONNECTING)
        fputs(" | waiting for the reader", stderr);
    else if (status->per_hour > 0)
        fprintf(stderr, " | %.0f an hour", status->per_hour);
    if (status->state == TM_STATE_RUNNING && tm_status_get_seconds_left(status) >= 0)
        fprintf(stderr, " | %s left", left);
    if (status->battery_percent >= 0)
        fprintf(stderr, " | battery %d %%", status->battery_percent);
    return G_SOURCE_CONTINUE;
}

void
tm_cli_show_failure(const TmRecord *record)
{
    g_autofree gchar *id = tm_tag_id_format(&record->tag);

    tm_cli_message("label %" G_GUINT64_FORMAT "%s%s: %s (%s)%s%s. %s", record->position,
                   *id != '\0' ? " " : "", id, tm_outcome_names[record->outcome],
                   tm_reason_get_code(record->reason), record->detail != NULL ? ": " : "",
                   record->detail != NULL ? record->detail : "",
                   tm_reason_get_advice(record->reason));
}

static void
on_event(Follower *self, TmEvent *event)
{
    const TmEngineState before = self->status.state;
    const gboolean is_back =
        before == TM_STATE_RECONNECTING && event->status.state == TM_STATE_RUNNING;

    self->status = event->status;
    if (event->message != NULL || is_back || (event->kind == TM_EVENT_VERDICT && !event->passed))
        clear_progress(self);
    if (event->kind == TM_EVENT_VERDICT) {
        g_clear_pointer(&self->last_verdict, tm_event_unref);
        self->last_verdict = tm_event_ref(event);
        if (!event->passed && !self->options.is_quiet)
            tm_cli_show_failure(event->record);
    } else if (event->kind == TM_EVENT_NOTICE) {
        tm_cli_message("warning: %s", event->message);
    } else if (event->status.state == TM_STATE_RECONNECTING && event->message != NULL) {
        tm_cli_message("%s; reconnecting", event->message);
    } else if (event->message != NULL) {
        tm_cli_message("stopped: %s", event->message);
    } else if (is_back) {
        tm_cli_message("the reader is back");
    }
}

static gboolean
on_signal(gpointer data)
{
    const Follower *self = data;

    tm_engine_stop(self->engine, "interrupted by a signal");
    return G_SOURCE_CONTINUE;
}

/* On a terminal any key counts; from a pipe, each line. */
static gboolean
on_keys(gint fd, GIOCondition condition, gpointer data)
{
    Follower *self = data;
    const gint64 now_us = g_get_monotonic_time();
    gchar keys[256];
    const gssize count = read(fd, keys, sizeof keys);

    if (count < 0 && (errno == EINTR || errno == EAGAIN))
        return G_SOURCE_CONTINUE;
    if (count <= 0) {
        tm_engine_end_triggers(self->engine);
        self->keys_source = 0;
        return G_SOURCE_REMOVE;
    }
    if (self->has_raw_keys && now_us - self->last_key_us > KEY_REPEAT_US)
        tm_engine_trigger(self->engine);
    self->last_key_us = now_us;
    for (gssize i = 0; !self->has_raw_keys && i < count; i++) {
        if (keys[i] == '\n')
            tm_engine_trigger(self->engine);
    }
    return G_SOURCE_CONTINUE;
}

static void
watch_keys(Follower *self)
{
    self->has_raw_keys = tcgetattr(STDIN_FILENO, &self->terminal) == 0;
    if (self->has_raw_keys) {
        struct termios raw = self->terminal;

        raw.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
        raw.c_cc[VMIN] = 1;
        tcsetattr(STDIN_FILENO, TCSANOW, &raw);
        tm_cli_message("press a key or the foot switch for each label; Ctrl+C stops");
    }
    self->keys_source = g_unix_fd_add(STDIN_FILENO, G_IO_IN | G_IO_HUP, on_keys, self);
}

static void
print_summary(const Follower *self)
{
    const TmStatus *status = &self->status;
    g_autofree gchar *totals = describe_totals(status);
    g_autofree gchar *yield = tm_format_yield(&status->totals);

    printf("Batch %s: %s", self->launch->batch->name, totals);
    if (tm_totals_get_yield(&status->totals) >= 0)
        printf("; yield %s", yield);
    if (status->missed_triggers + status->double_triggers > 0)
        printf("; %u missed and %u double triggers", status->missed_triggers,
               status->double_triggers);
    puts("");
}

static void
run_engine(Follower *self)
{
    guint sources[] = {
        g_unix_signal_add(SIGINT, on_signal, self),
        g_unix_signal_add(SIGTERM, on_signal, self),
        g_unix_signal_add(SIGHUP, on_signal, self),
        self->has_progress ? g_timeout_add(PROGRESS_INTERVAL_MS, show_progress, self) : 0,
    };

    if (self->launch->job.wiring.trigger == TM_TRIGGER_KEY)
        watch_keys(self);
    g_signal_connect_swapped(self->engine, "event", G_CALLBACK(on_event), self);
    tm_engine_start(self->engine);
    while (!tm_engine_state_is_final(self->status.state))
        g_main_context_iteration(NULL, TRUE);

    for (gsize i = 0; i < G_N_ELEMENTS(sources); i++)
        g_clear_handle_id(&sources[i], g_source_remove);
    g_clear_handle_id(&self->keys_source, g_source_remove);
    if (self->has_raw_keys)
        tcsetattr(STDIN_FILENO, TCSANOW, &self->terminal);
    clear_progress(self);
}

TmExit
tm_cli_follow(TmLaunch *launch, TmFollowOptions options, TmEvent **last)
{
    g_autoptr(TmEngine) engine = NULL;
    Follower self = {launch, options, .has_progress = !options.is_quiet && isatty(STDERR_FILENO)};

    launch->job.is_one_shot = options.is_one_shot;
    launch->job.gathers_passes = !self.has_progress;
    self.engine = engine = tm_engine_new(&launch->job);
    tm_cli_warn(launch->warnings);
    if (!options.is_quiet && tm_batch_is_complete(launch->batch))
        tm_cli_message("the batch '%s' is already complete; name a new one with --batch",
                       launch->batch->name);
    else if (!options.is_quiet && tm_totals_get_yield(&launch->batch->totals) >= 0)
        tm_cli_message("resuming the batch '%s'", launch->batch->name);
    run_engine(&self);
    if (!options.is_quiet)
        print_summary(&self);
    if (last != NULL)
        *last = g_steal_pointer(&self.last_verdict);
    g_clear_pointer(&self.last_verdict, tm_event_unref);
    return self.status.state == TM_STATE_DONE ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}
