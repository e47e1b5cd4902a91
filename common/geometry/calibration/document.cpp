// SPDX-License-Identifier: LGPL-2.1-or-later
#include "common/geometry/calibration/document.h"

#include <algorithm>
#include <map>
#include <set>
#include <span>

namespace mvd::calibration {
namespace {

constexpr int kDeepest = 32;
constexpr size_t kMostNodes = size_t{1} << 19;
constexpr size_t kNowhere = std::string_view::npos;

// Bounds the depth and the size of a tree.
class Builder {
 public:
  Node node(const Place& place, int depth, std::string_view key = {}, std::string_view value = {}) {
    if (depth > kDeepest) place.expected(text("at most ", kDeepest, " levels of nesting"), "more");
    if (++nodes_ > kMostNodes) place.expected(text("at most ", kMostNodes, " values"), "more");
    return {place, key, value};
  }

  /// A copy counts too, since aliases of aliases would grow without bound.
  Node copy(const Node& from, int depth) {
    Node to = node(from.place, depth, from.key, from.value);
    to.base64 = from.base64;
    for (const Node& child : from.children) to.children.push_back(copy(child, depth + 1));
    return to;
  }

 private:
  size_t nodes_ = 0;
};

std::string_view unquoted(std::string_view word) {
  const bool quoted = word.size() >= 2 && (word[0] == '"' || word[0] == '\'') && word.back() == word[0];
  return quoted ? word.substr(1, word.size() - 2) : word;
}

// JSON has no tags, so OpenCV marks its base64 in the string.
void set_value(Node& node, std::string_view value) {
  constexpr std::string_view kMark = "$base64$";
  node.base64 = value.starts_with(kMark);
  node.value = value.substr(node.base64 ? kMark.size() : 0);
}

// Where the name ends. Some of KITTI's files leave out the colon before numbers.
size_t end_of_name(std::string_view text) {
  if (const size_t colon = text.find(':'); colon != kNowhere) return colon;
  const std::vector<std::string_view> words = split(text, " \t");
  return words.size() > 2 && !number_in(words[0]) && number_in(words[1]) ? words[0].size() : kNowhere;
}

// YAML in blocks and in brackets. JSON is the second alone.
class YamlReader {
 public:
  explicit YamlReader(std::vector<Line> lines) : lines_(std::move(lines)) {}

  Node read() {
    Node root = builder_.node(lines_[0].place, 0);
    read_block(root, 0, false, 0);
    return root;
  }

 private:
  bool ended() const { return next_ == lines_.size(); }
  Line& line() { return lines_[next_]; }
  static bool is_item(std::string_view text) { return text == "-" || text.starts_with("- "); }

  static bool is_alias(std::string_view text) { return text.size() > 1 && text[0] == '*' && text[1] != ' '; }

  void advance(size_t count) {
    const std::string_view rest = trimmed(line().text.substr(count));
    line().indent += line().text.size() - rest.size();
    line().text = rest;
    if (rest.empty()) ++next_;
  }

  // Reads the lines indented by `indent` or more; with `items_only`, as long as they are items of a list.
  void read_block(Node& parent, size_t indent, bool items_only, int depth) {
    if (!ended() && (line().text[0] == '{' || line().text[0] == '[') && line().indent >= indent)
      return read_flow(parent, depth);
    while (!ended() && line().indent >= indent && (!items_only || is_item(line().text))) {
      const Line head = line();
      const size_t colon = is_item(head.text) ? 0 : end_of_name(head.text);
      if (colon == kNowhere) head.place.expected("\"name: value\"", excerpt(head.text));
      Node child = builder_.node(head.place, depth, unquoted(trimmed(head.text.substr(0, colon))));
      const size_t own_line = next_;
      advance(colon + 1);
      std::string_view anchor;
      while (next_ == own_line && (line().text[0] == '!' || line().text[0] == '&')) {
        child.base64 |= line().text.starts_with("!!binary");
        const std::string_view mark = take_mark();
        if (mark[0] == '&') anchor = mark.substr(1);
      }
      if (next_ == own_line) {
        read_value(child, head.indent, depth + 1);
      } else if (!ended()) {
        // A list may stand at the indentation of its name.
        const bool level_list = line().indent == head.indent && !child.key.empty();
        read_block(child, head.indent + !level_list, level_list, depth + 1);
      }
      add_child(parent, std::move(child), anchor, depth);
    }
    merge_into(parent);
  }

  // A tag, an anchor or an alias, with its first sign.
  std::string_view take_mark() {
    const std::string_view mark = line().text.substr(0, line().text.find_first_of(" \t,]}", 1));
    advance(mark.size());
    return mark;
  }

  void add_child(Node& parent, Node child, std::string_view anchor, int depth) {
    if (!anchor.empty()) anchors_[anchor] = builder_.copy(child, depth);
    parent.children.push_back(std::move(child));
  }

  void follow_alias(Node& node, int depth) {
    const Place place = line().place;
    const std::string_view name = take_mark().substr(1);
    const auto anchor = anchors_.find(name);
    if (anchor == anchors_.end()) place.expected("the name of an anchor that comes before", excerpt(name));
    const std::string_view key = node.key;
    node = builder_.copy(anchor->second, depth);
    node.key = key;
  }

  // The key "<<" brings in the values of another group, or of a list of them. Those that are already there stay.
  static void merge_into(Node& group) {
    const auto merge = std::ranges::find(group.children, "<<", &Node::key);
    if (merge == group.children.end()) return;
    std::vector<Node> sources = {std::move(*merge)};
    group.children.erase(merge);
    if (!sources[0].children.empty() && sources[0].children[0].key.empty())
      sources = std::vector(std::move(sources[0].children));
    std::set<std::string_view> keys;
    for (const Node& own : group.children) keys.insert(own.key);
    for (Node& source : sources) {
      for (Node& value : source.children) {
        if (keys.insert(value.key).second) group.children.push_back(std::move(value));
      }
    }
  }

  // What follows a name or a dash on its line.
  void read_value(Node& node, size_t indent, int depth) {
    const std::string_view text = line().text;
    if (text[0] == '[' || text[0] == '{') return read_flow(node, depth);
    if (is_alias(text)) return follow_alias(node, depth);
    if (node.key.empty() && (is_item(text) || text.find(": ") != kNowhere || text.ends_with(':'))) {
      return read_block(node, line().indent, false, depth);
    }
    ++next_;
    const bool folded = text[0] == '|' || text[0] == '>';
    if (!folded) node.value = unquoted(text);
    // The further lines of a long text.
    for (; folded && !ended() && line().indent > indent; ++next_)
      node.children.push_back(builder_.node(line().place, depth, {}, line().text));
  }

  char peek(const Place& opened) {
    if (ended()) opened.expected("a closing bracket for the one on this line", "the end of the file");
    return line().text[0];
  }

  std::string_view read_word() {
    const std::string_view text = line().text;
    size_t end = std::min(text.find_first_of(",:[]{}"), text.size());
    if (text[0] == '"' || text[0] == '\'') {
      for (end = 1; end < text.size() && text[end] != text[0];) end += text[end] == '\\' ? 2 : 1;
      if (end++ >= text.size()) line().place.expected("a closing quote", "the end of the line");
    }
    if (end == 0) line().place.expected("a value", excerpt(text));
    advance(end);
    return unquoted(trimmed(text.substr(0, end)));
  }

  void read_flow(Node& node, int depth) {
    const Place opened = line().place;
    const char closing = line().text[0] == '[' ? ']' : '}';
    advance(1);
    while (peek(opened) != closing) {
      Node child = builder_.node(line().place, depth);
      if (closing == '}') {
        child.key = read_word();
        if (peek(opened) != ':') line().place.expected("a colon", excerpt(line().text));
        advance(1);
      }
      const std::string_view anchor = peek(opened) == '&' ? take_mark().substr(1) : "";
      if (peek(opened) == '[' || peek(opened) == '{') {
        read_flow(child, depth + 1);
      } else if (is_alias(line().text)) {
        follow_alias(child, depth);
      } else {
        set_value(child, read_word());
      }
      add_child(node, std::move(child), anchor, depth);
      if (peek(opened) == closing) break;
      if (peek(opened) != ',') line().place.expected(std::string("a comma or ") + closing, excerpt(line().text));
      advance(1);
    }
    advance(1);
    merge_into(node);
  }

  std::map<std::string_view, Node> anchors_;
  std::vector<Line> lines_;
  size_t next_ = 0;
  Builder builder_;
};

class XmlReader {
 public:
  XmlReader(std::string_view text, std::string_view file) : rest_(text), place_{file} {}

  Node read() {
    Node root = builder_.node(place_, 0);
    read_content(root, 0);
    return root.children.size() == 1 ? std::move(root.children[0]) : std::move(root);
  }

 private:
  std::string_view take(size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    place_.line += static_cast<int>(std::ranges::count(taken, '\n'));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view take_through(std::string_view end) {
    const size_t at = rest_.find(end);
    if (at == kNowhere) place_.expected(excerpt(end), "the end of the file");
    return take(at + end.size());
  }

  void read_content(Node& parent, int depth) {
    for (take(rest_.find_first_not_of(" \t\n")); !rest_.empty(); take(rest_.find_first_not_of(" \t\n"))) {
      const Place place = place_;
      if (rest_[0] != '<') {
        parent.children.push_back(builder_.node(place, depth, {}, unquoted(take(rest_.find_first_of("< \t\n")))));
        continue;
      }
      const std::string_view tag = take_through(rest_.starts_with("<!--") ? "-->" : ">");
      if (tag[1] == '!' || tag[1] == '?') continue;
      const bool closes = tag[1] == '/';
      std::string_view name = tag.substr(closes ? 2 : 1);
      name = name.substr(0, name.find_first_of(" \t\n/>"));
      if (closes && depth > 0 && name == parent.key) return;
      if (closes) place.expected(depth > 0 ? text("the end of ", excerpt(parent.key)) : "an element", excerpt(tag));
      Node child = builder_.node(place, depth, name);
      child.base64 = tag.find("\"binary\"") != kNowhere;
      if (!tag.ends_with("/>")) read_content(child, depth + 1);
      parent.children.push_back(std::move(child));
    }
    if (depth > 0) parent.place.expected(text("an end tag for ", excerpt(parent.key)), "the end of the file");
  }

  std::string_view rest_;
  Place place_;
  Builder builder_;
};

bool is_section(std::string_view text) {
  return text.size() > 2 && text[0] == '[' && text.ends_with(']') && lower_case(text[1]) >= 'a' &&
         lower_case(text[1]) <= 'z';
}

// Lines of name=value, perhaps in [sections]. ROS puts a name on one line and its numbers on the next ones.
Node read_ini(std::span<const Line> lines) {
  Builder builder;
  Node root = builder.node(lines[0].place, 0);
  Node* section = &root;
  for (const Line& line : lines) {
    if (is_section(line.text)) {
      section = &root.children.emplace_back(builder.node(line.place, 1, line.text.substr(1, line.text.size() - 2)));
      continue;
    }
    const size_t sign = line.text.find('=');
    const bool numbers =
        sign == kNowhere && !section->children.empty() && line.text.find_first_of("[-+.0123456789") == 0;
    if (sign == kNowhere && !numbers && section == &root) line.place.expected("\"name=value\"", excerpt(line.text));
    if (!numbers) section->children.push_back(builder.node(line.place, 1, trimmed(line.text.substr(0, sign))));
    if (sign == kNowhere && !numbers) continue;
    for (const std::string_view word : split(line.text.substr(numbers ? 0 : sign + 1), " \t[];")) {
      if (word != ",") section->children.back().children.push_back(builder.node(line.place, 2, {}, unquoted(word)));
    }
  }
  return root;
}

Node with_dotted_names_grouped(Node flat) {
  Node root = {flat.place};
  std::map<std::string_view, size_t> groups;
  for (Node& node : flat.children) {
    const size_t dot = node.key.find('.');
    if (dot == kNowhere) {
      root.children.push_back(std::move(node));
      continue;
    }
    const auto [group, fresh] = groups.try_emplace(node.key.substr(0, dot), root.children.size());
    if (fresh) root.children.push_back({node.place, group->first});
    node.key.remove_prefix(dot + 1);
    root.children[group->second].children.push_back(std::move(node));
  }
  return root;
}

}  // namespace

std::optional<Node> read_document(std::string_view text, std::string_view file) {
  std::vector<Line> lines = lines_of(text, file);
  if (!lines.empty() && lines[0].text[0] == '<') return XmlReader(text, file).read();
  std::erase_if(lines, [](const Line& line) {
    return line.text[0] == '%' || line.text[0] == ';' || line.text == "---" || line.text == "...";
  });
  if (lines.empty()) return std::nullopt;
  if (is_section(lines[0].text)) return read_ini(lines);
  const bool list_of_groups = lines[0].text == "[" && lines.size() > 1 && lines[1].text[0] == '{';
  const size_t sign = list_of_groups ? 0 : lines[0].text.find_first_of("{:=");
  if (sign == kNowhere) return std::nullopt;
  return with_dotted_names_grouped(lines[0].text[sign] == '=' ? read_ini(lines) : YamlReader(std::move(lines)).read());
}

}  // namespace mvd::calibration
