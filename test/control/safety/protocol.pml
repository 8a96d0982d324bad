/* The limit-and-claim protocol of control/safety/, for the model checker spin.
 *
 * The rail is cut down to one contested stretch, the middle. A position, a limit or a claim is
 * 1 if it takes in the middle, and 0 if it stays at the crane's own end. There is no clock, so
 * nothing here rests on a time-out. Any message may be lost. One may also be kept back, to
 * arrive at any later moment, and so out of order or for a second time. A supervisor that restarts is the
 * same as one that falls silent while the other starts.
 *
 * -DWITHOUT=<rule> takes one rule out, and -DOPERATOR=<what> lets an operator act. The search is
 * bounded by -DEPOCHS, begun by both supervisors together, and by whether there is a
 * -DLATE message. The first controller may restart once, with an operator only after the
 * request. Requests go to the first supervisor, which may begin before or after the second.
 */

#define GRANT_CLEAR_OF_CLAIM 1
#define GRANT_CLEAR_OF_LIMITS_SENT 2
#define CLAIM_HOLDS_POSITION 3
#define IGNORE_OLD_COMMANDS 4
#define IGNORE_OLD_STATUSES 5
#define WAIT_FOR_ANSWERS 6
#define WAIT_FOR_SECOND_ANSWERS 7
#define COMMAND_NAMES_SESSION 8
#define NEW_SESSION_NEW_EPOCH 9
#define LEARN_RESTRICTIONS 10
#define STORE_RESTRICTIONS 11
#define NO_LIMIT_IN_CLOSURE 12
#define PROMISE_ONCE_STORED 13
#define PROMISE_ONCE_CLEAR 14
#define STRETCH_HOLDS_CLAIM 15
#define NO_LIMIT_WHILE_CONFINED 16
#define RESTORE_ONCE_STORED 17
#define ONE_CHANGE_AT_A_TIME 18
#define RULE(name) (WITHOUT != name)

#define CLOSES 1   /* Closes the middle. A hold is the same, less the wait for it to be clear. */
#define CONFINES 2 /* Confines the second crane to its own end, and restores it. */

#define MOST_SEQUENCE 4 /* different commands to one crane in one epoch */
#define VERSIONS 4      /* in one epoch */

typedef Restrictions { byte version; bit on }
typedef Status { bit session; byte epoch; byte sequence; bit claim; Restrictions stored }
typedef Command { bit session; byte epoch; byte sequence; bit limit; Restrictions sent }
typedef Crane { bit position; bit limit; bit session; byte epoch; byte sequence; Restrictions stored }
typedef Outbox { byte sequence; bit last; byte reserved; byte version; byte first_round }
typedef Supervisor {
  byte epoch; bit due; Status from[2]; Outbox to[2]; Restrictions known; Restrictions current
}

Crane crane[2];
Supervisor sup[2];
byte epochs, requests;
bit restarted, promised;

#define STATUS 1
#define COMMAND 2
#define SPENT 3
byte late, late_crane;
Status late_status;
Command late_command;
hidden Status status, no_status;
hidden Command command, no_command;
hidden byte highest;

#define MAX(a, b) (a > b -> a : b)
#define AFTER(a, b) (a.epoch > b.epoch || (a.epoch == b.epoch && a.sequence > b.sequence))
#define CLOSED(r) (OPERATOR == CLOSES && r.on)
#define CONFINED(r, c) (OPERATOR == CONFINES && c == 1 && r.on)
#define ANSWERED(s, c) (sup[s].from[c].epoch == sup[s].epoch)
#define BOTH_ANSWERED(s) (ANSWERED(s, 0) && ANSWERED(s, 1))
#define TWICE(s, c) (!RULE(WAIT_FOR_SECOND_ANSWERS) || \
  (sup[s].to[c].first_round && sup[s].from[c].sequence > sup[s].to[c].first_round))
#define ALL_ANSWERED(s) (CONFINED(sup[s].current, 1) -> ANSWERED(s, 0) \
  : BOTH_ANSWERED(s) && TWICE(s, 0) && TWICE(s, 1))
#define LEADS(s) (sup[s].epoch && !sup[s].due)
#define TAKEN(s, c) ((RULE(GRANT_CLEAR_OF_CLAIM) && sup[s].from[c].claim) \
  || (RULE(GRANT_CLEAR_OF_LIMITS_SENT) && sup[s].to[c].reserved))
#define MAY_GRANT(s, c) ((!RULE(WAIT_FOR_ANSWERS) || ALL_ANSWERED(s)) \
  && (CONFINED(sup[s].current, 1 - c) || !TAKEN(s, 1 - c)) \
  && !(RULE(NO_LIMIT_IN_CLOSURE) && CLOSED(sup[s].current)) \
  && !(RULE(NO_LIMIT_WHILE_CONFINED) && CONFINED(sup[s].current, c)) \
  && !(RULE(RESTORE_ONCE_STORED) && !sup[s].current.on && CONFINED(sup[s].from[1 - c].stored, c)))
#define CONFIRMED(s, c) ( \
  (!RULE(PROMISE_ONCE_STORED) || sup[s].from[c].stored.version == sup[s].current.version) \
  && !(RULE(PROMISE_ONCE_CLEAR) && TAKEN(s, c)))

inline copy(target, source) { target.version = source.version; target.on = source.on }

inline copy_status(target, source) {
  target.session = source.session; target.epoch = source.epoch;
  target.sequence = source.sequence; target.claim = source.claim; copy(target.stored, source.stored)
}

inline copy_command(target, source) {
  target.session = source.session; target.epoch = source.epoch; target.sequence = source.sequence;
  target.limit = source.limit; copy(target.sent, source.sent)
}

/* Forget what can no longer matter, so that equal states look equal. */
inline spend() {
  late = SPENT; late_crane = 0; copy_status(late_status, no_status);
  copy_command(late_command, no_command)
}

inline clear(outbox) {
  outbox.sequence = 0; outbox.last = 0; outbox.reserved = 0; outbox.version = 0;
  outbox.first_round = 0
}

inline forget_if_due(s) {
  if
  :: sup[s].due -> clear(sup[s].to[0]); clear(sup[s].to[1]); copy(sup[s].current, sup[s].known)
  :: else
  fi;
  if
  :: sup[s].due && epochs == EPOCHS ->
    sup[s].epoch = 0; copy_status(sup[s].from[0], no_status); copy_status(sup[s].from[1], no_status);
    copy(sup[s].known, no_status.stored); copy(sup[s].current, no_status.stored)
  :: else
  fi
}

/* Controller.status */
inline report(c) {
  status.session = crane[c].session; status.epoch = crane[c].epoch;
  status.sequence = crane[c].sequence; copy(status.stored, crane[c].stored);
  status.claim = (RULE(CLAIM_HOLDS_POSITION) && crane[c].position)
}

/* Supervisor.observe, and the acknowledgement in Supervisor.step */
inline observe(s, c, heard_now) {
  printf("supervisor %d hears crane %d\n", s, c);
  if
  :: RULE(LEARN_RESTRICTIONS) && heard_now.stored.version > sup[s].known.version ->
    copy(sup[s].known, heard_now.stored);
    if
    :: sup[s].known.version > sup[s].current.version -> copy(sup[s].current, sup[s].known)
    :: else
    fi
  :: else
  fi;
  if
  :: RULE(IGNORE_OLD_STATUSES) && (heard_now.session < sup[s].from[c].session ||
      (heard_now.session == sup[s].from[c].session && AFTER(sup[s].from[c], heard_now)))
  :: else ->
    sup[s].due = sup[s].due || heard_now.epoch > sup[s].epoch ||
      (RULE(NEW_SESSION_NEW_EPOCH) && heard_now.session != sup[s].from[c].session);
    copy_status(sup[s].from[c], heard_now);
    if
    :: ANSWERED(s, c) && heard_now.sequence > sup[s].to[c].reserved -> sup[s].to[c].reserved = 0
    :: else
    fi
  fi;
  if
  :: BOTH_ANSWERED(s) && !sup[s].to[0].first_round ->
    sup[s].to[0].first_round = sup[s].to[0].sequence; sup[s].to[1].first_round = sup[s].to[1].sequence
  :: else
  fi;
  forget_if_due(s)
}

/* Supervisor._lead. The lowest bit stands for the chance in a real epoch. */
inline new_epoch(s, other) {
  highest = MAX(MAX(sup[s].epoch, sup[s].current.version / VERSIONS),
    MAX(sup[s].from[0].epoch, sup[s].from[1].epoch));
  sup[s].epoch = (highest / 2 + 1) * 2 + s; sup[s].due = 0; epochs++;
  forget_if_due(other)
}

/* Supervisor._command. Equal commands in a row share a number, as they share an outbox entry. */
#define IS_NEW(s, c, grant) (sup[s].to[c].sequence == sup[s].to[c].first_round || \
  sup[s].to[c].last != grant \
  || sup[s].to[c].version != sup[s].current.version)
#define MAY_SEND(s, c, grant) (LEADS(s) && (!grant || MAY_GRANT(s, c)) \
  && (!IS_NEW(s, c, grant) || sup[s].to[c].sequence < MOST_SEQUENCE))
inline send(s, c, grant) {
  sup[s].to[c].sequence = sup[s].to[c].sequence + IS_NEW(s, c, grant);
  sup[s].to[c].last = grant; sup[s].to[c].version = sup[s].current.version;
  sup[s].to[c].reserved = (grant -> sup[s].to[c].sequence : sup[s].to[c].reserved);
  printf("supervisor %d sends crane %d limit %d, in epoch %d, as %d\n", s, c, grant, sup[s].epoch,
    sup[s].to[c].sequence);
  command.session = sup[s].from[c].session; command.epoch = sup[s].epoch;
  command.sequence = sup[s].to[c].sequence; command.limit = grant; copy(command.sent, sup[s].current)
}

/* Controller.instruct */
inline instruct(c, given) {
  if
  :: (!RULE(COMMAND_NAMES_SESSION) || given.session == crane[c].session) &&
      (!RULE(IGNORE_OLD_COMMANDS) || AFTER(given, crane[c])) ->
    crane[c].epoch = given.epoch; crane[c].sequence = given.sequence; crane[c].limit = given.limit;
    /* The worst case: a crane is in the middle as soon as it may be, and takes any time to leave. */
    crane[c].position = crane[c].position || given.limit;
    assert(!(crane[0].position && crane[1].position));
    assert(!(promised && crane[c].position));
    if
    :: given.sent.version > crane[c].stored.version -> copy(crane[c].stored, given.sent)
    :: else
    fi
  :: else
  fi
}

/* RestrictionKeeper.propose */
inline propose(s, value) {
  printf("supervisor %d sets the restriction to %d\n", s, value);
  sup[s].current.version = MAX(sup[s].current.version, sup[s].epoch * VERSIONS) + 1;
  sup[s].current.on = value; requests++
}

inline restart(c) {
  printf("controller %d restarts\n", c);
  restarted = 1; crane[c].session = 1; crane[c].epoch = 0; crane[c].sequence = 0; crane[c].limit = 0;
  if
  :: !RULE(STORE_RESTRICTIONS) -> crane[c].stored.version = 0; crane[c].stored.on = 0
  :: else
  fi
}

#define COMMAND_STEPS(s, c, grant) \
  :: d_step { MAY_SEND(s, c, grant) -> send(s, c, grant); instruct(c, command) } \
  :: d_step { MAY_SEND(s, c, grant) && LATE && !late -> send(s, c, grant); \
       late = COMMAND; late_crane = c; copy_command(late_command, command) }

#define LINK_STEPS(s, c) \
  COMMAND_STEPS(s, c, 0) \
  COMMAND_STEPS(s, c, 1) \
  :: d_step { report(c); observe(s, c, status) } \
  :: d_step { late == STATUS && late_crane == c -> observe(s, c, late_status); spend() }

#define CRANE_STEPS(c) \
  :: d_step { crane[c].position && !crane[c].limit -> crane[c].position = 0 } \
  :: d_step { LATE && !late -> report(c); late = STATUS; late_crane = c; copy_status(late_status, status) } \
  :: d_step { late == COMMAND && late_crane == c -> instruct(c, late_command); spend() } \
  :: d_step { !restarted && c == 0 && (!OPERATOR || requests) -> restart(c) }

#define SUPERVISOR_STEPS(s) \
  :: d_step { sup[s].due && epochs < EPOCHS -> new_epoch(s, 1 - s) } \
  :: d_step { OPERATOR == CLOSES && s == 0 && !requests && LEADS(s) && ALL_ANSWERED(s) -> propose(s, 1) } \
  :: d_step { CLOSED(sup[s].current) && LEADS(s) && ALL_ANSWERED(s) \
       && CONFIRMED(s, 0) && CONFIRMED(s, 1) -> \
       promised = 1; assert(!crane[0].position && !crane[1].position) } \
  :: d_step { OPERATOR == CONFINES && s == 0 && !requests && LEADS(s) && ALL_ANSWERED(s) \
       && !(RULE(STRETCH_HOLDS_CLAIM) && TAKEN(s, 1)) -> propose(s, 1) } \
  :: d_step { s == 0 && CONFINED(sup[s].current, 1) && requests == 1 && LEADS(s) && ALL_ANSWERED(s) \
       && (!RULE(ONE_CHANGE_AT_A_TIME) || sup[s].from[0].stored.on) -> \
       propose(s, 0) }

active proctype block() {
  d_step { sup[0].due = 1; sup[1].due = 1 };
  do
  CRANE_STEPS(0) CRANE_STEPS(1)
  SUPERVISOR_STEPS(0) SUPERVISOR_STEPS(1)
  LINK_STEPS(0, 0) LINK_STEPS(0, 1) LINK_STEPS(1, 0) LINK_STEPS(1, 1)
  od
}
