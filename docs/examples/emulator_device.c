/* An emulated PDP-10's IMP interface, in both directions, over SIMH's UDP datagrams.
 * It needs imp_words.h and no library. Here a cable loops the device back to itself. */
#include <imp/imp_words.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A datagram is "H316", a 32-bit sequence number, a 16-bit count of the words that follow, a word
 * of flags, and then a message or a piece of one. */
enum { HEADER_BYTES = 12, LAST_PIECE = 1, READY = 2 };
/* This is more than an IMP carries. So if a message overflows the buffer and loses its end, the IMP
 * still refuses it as too long. */
enum { BUFFER_BYTES = 1100 };

/* All of the device's state. With no pointer in it, an emulator can save it as it is. */
typedef struct device {
  bool adds_padding; /* to what it sends; false if the IMP adds the padding */
  bool is_imp_ready;
  unsigned input_mode, output_mode; /* data bits in each word: 36 or 32 */
  uint32_t sent_count;              /* datagrams sent, which gives the next one's number */
  uint32_t next_sequence;           /* the number expected on the IMP's next datagram */
  uint32_t arrived_bytes;           /* so far, of a message whose last piece has not come */
  bool is_damaged; /* that message lacks a piece or is too long, and will be dropped */
  imp_words_reader reader;
  imp_words_writer writer;
  uint8_t input[BUFFER_BYTES];
  uint8_t output[BUFFER_BYTES];
} device;

/* Stands for send() on the emulator's UDP socket. */
static void transmit(const uint8_t* datagram, size_t size);

static void reset(device* dev, bool adds_padding) {
  memset(dev, 0, sizeof *dev);
  dev->adds_padding = adds_padding;
  dev->input_mode = dev->output_mode = 36;
  imp_words_writer_init(&dev->writer, 36, BUFFER_BYTES);
}

/* Sends the first `size` bytes of the output. With none, it only says that the host is ready. */
static void send_output(device* dev, size_t size) {
  uint8_t datagram[HEADER_BYTES + BUFFER_BYTES] = {'H', '3', '1', '6'};
  const size_t word_count = 1 + size / 2;
  for (int i = 0; i < 4; ++i) datagram[4 + i] = (uint8_t)(dev->sent_count >> (24 - 8 * i));
  datagram[8] = (uint8_t)(word_count >> 8);
  datagram[9] = (uint8_t)word_count;
  datagram[11] = LAST_PIECE | READY;
  memcpy(datagram + HEADER_BYTES, dev->output, size);
  ++dev->sent_count;
  transmit(datagram, HEADER_BYTES + size);
}

/* The emulated machine's output instruction: adds a word, and sends the message after its last. */
static void data_out(device* dev, uint64_t word, bool is_last) {
  uint32_t size = BUFFER_BYTES; /* stays so if the message has no room to finish */
  imp_words_write(&dev->writer, dev->output, dev->output_mode, word);
  if (!is_last) return;
  imp_words_finish(&dev->writer, dev->output, dev->adds_padding, &size);
  send_output(dev, size);
  imp_words_writer_init(&dev->writer, 36, BUFFER_BYTES);
}

/* While this is true, the emulator interrupts the program and leaves datagrams in the socket. */
static bool has_input(const device* dev) { return !imp_words_done(&dev->reader); }

/* Takes one datagram, as recv() gave it. The last piece of a message makes has_input() true. */
static void receive(device* dev, const uint8_t* datagram, size_t size) {
  uint32_t sequence = 0;
  if (size < HEADER_BYTES || memcmp(datagram, "H316", 4) != 0) return;
  for (int i = 0; i < 4; ++i) sequence = sequence << 8 | datagram[4 + i];
  if (sequence == 0 || dev->next_sequence == 0) { /* the IMP or this device has just started */
    dev->arrived_bytes = 0;
    dev->is_damaged = false;
  } else if (sequence < dev->next_sequence) {
    return;
  } else if (sequence > dev->next_sequence) {
    dev->is_damaged = true;
  }
  dev->next_sequence = sequence + 1;
  dev->is_imp_ready = (datagram[11] & READY) != 0;

  const size_t piece_bytes = size - HEADER_BYTES;
  if (dev->arrived_bytes + piece_bytes > BUFFER_BYTES) dev->is_damaged = true;
  if (!dev->is_damaged) {
    memcpy(dev->input + dev->arrived_bytes, datagram + HEADER_BYTES, piece_bytes);
    dev->arrived_bytes += (uint32_t)piece_bytes;
  }
  if ((datagram[11] & LAST_PIECE) == 0) return;
  if (!dev->is_damaged) imp_words_reader_init(&dev->reader, 36, dev->arrived_bytes * 8, false);
  dev->arrived_bytes = 0;
  dev->is_damaged = false;
}

/* The emulated machine's input instruction. The word is the message's last if has_input() is then
 * false. */
static uint64_t data_in(device* dev) {
  uint64_t word = 0;
  imp_words_read(&dev->reader, dev->input, dev->input_mode, &word);
  return word;
}

/* ---- The cable, and a program that tries the device ---- */

static device pdp10;

static void transmit(const uint8_t* datagram, size_t size) { receive(&pdp10, datagram, size); }

static void expect(bool is_so, const char* what) {
  if (is_so) return;
  (void)fprintf(stderr, "wrong: %s\n", what);
  exit(1);
}

int main(void) {
  /* Three words of 36 bits and one of 32 end in the middle of a byte. */
  static const uint64_t sent[4] = {0000010070015, 0123456701234, 0777777777777, 0777777777760};
  static const uint8_t wire[18] = {0x00, 0x02, 0x07, 0x00, 0xd2, 0x9c, 0xbb, 0x82, 0x9c,
                                   0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xf8};
  imp_words_writer received;
  uint8_t message[BUFFER_BYTES];
  uint32_t message_bits = 0;
  int count = 0;

  reset(&pdp10, true);
  send_output(&pdp10, 0);
  expect(pdp10.is_imp_ready && !has_input(&pdp10), "the ready line");

  for (int i = 0; i < 4; ++i) {
    pdp10.output_mode = i < 3 ? 36 : 32;
    data_out(&pdp10, sent[i], i == 3);
  }
  expect(memcmp(pdp10.input, wire, sizeof wire) == 0, "the bytes on the wire");

  /* The program joins the words that it reads, and looks for the padding in them. */
  imp_words_writer_init(&received, 36, sizeof message);
  for (; has_input(&pdp10); ++count) {
    pdp10.input_mode = count < 3 ? 36 : 32;
    imp_words_write(&received, message, pdp10.input_mode, data_in(&pdp10));
  }
  expect(imp_words_find_padding(&received, &message_bits), "the padding");
  expect(message_bits == 3 * 36 + 32, "the length");
  expect(memcmp(message, wire, sizeof wire) == 0, "the words read");
  printf("4 words out, %d words in, %d bits before the padding\n", count, (int)message_bits);
  return 0;
}
